"""Find our own pools in a run: by their labels, by a manifest, or by their data strands."""
