"""The formats of other people's codecs, written and read by our own code (docs/peers.md)."""
