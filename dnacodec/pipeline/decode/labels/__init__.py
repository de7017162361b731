"""What stands in when no single label strand can be read (docs/labels.md)."""
