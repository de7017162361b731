"""The planner (docs/guides/planning.md): measure the inner code on simulated reads, and calculate the rest."""
