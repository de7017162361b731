"""Titration: the share of a sample's subsamples that decode, against reads per oligo (docs/guides/titration.md)."""
