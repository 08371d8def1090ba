"""The loop that drives an algorithm, which sees only the values at its points."""
