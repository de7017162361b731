"""Hold the reads against the strands that were recovered."""
