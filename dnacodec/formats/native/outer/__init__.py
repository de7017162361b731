"""Outer codes as a pool uses them: one protocol, one registry."""
