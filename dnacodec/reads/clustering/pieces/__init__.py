"""Reads that cover only part of a strand: chain them, align them, and place them (docs/internals/pieces.md)."""
