"""dnacodec's own pool format (docs/reference/format.md)."""
