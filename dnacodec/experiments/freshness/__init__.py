"""Tell which results are those of today's inputs, settings and library, without asking Snakemake."""
