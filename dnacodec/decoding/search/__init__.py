"""Clusters to strands: from whole reads, from pieces, and by columns."""
