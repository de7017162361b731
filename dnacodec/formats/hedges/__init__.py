"""HEDGES (Press, Hawkins, Jones, Schaub and Finkelstein, PNAS, 2020)."""
