"""What the readers of other programs' formats share (docs/guides/peers.md)."""
