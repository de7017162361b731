"""Reads and clusters between the stages, in parts that fit in memory."""
