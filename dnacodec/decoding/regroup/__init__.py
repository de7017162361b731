"""Steps from clusters to better clusters."""
