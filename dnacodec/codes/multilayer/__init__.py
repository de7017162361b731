"""Multilayer codes: intersecting VT syndromes that recover a word from an edited copy (docs/internals/vt.md)."""
