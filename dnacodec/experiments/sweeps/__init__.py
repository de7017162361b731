"""Sweeps (docs/guides/sweeps.md): a grid of settings, run as batches of whole trials and gathered in a table."""
