"""Which pools the reads hold: from labels, from a manifest, or from the strands themselves."""
