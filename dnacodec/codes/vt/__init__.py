"""Varshamov-Tenengolts codes, and the codes that are built from them (docs/internals/vt.md)."""
