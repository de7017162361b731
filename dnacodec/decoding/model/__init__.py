"""The model of a run's errors, and its fitting."""
