"""The formats of pools: files to oligos, and decoded strands back to files."""
