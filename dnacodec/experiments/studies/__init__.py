"""One module per Monte-Carlo study, found by its name (docs/guides/studies.md)."""
