"""The format of Goldman et al. (Nature, 2013): base 3, no repeated base, and strands that overlap fourfold."""
