"""The figures that compare samples, each with its caption and its data."""
