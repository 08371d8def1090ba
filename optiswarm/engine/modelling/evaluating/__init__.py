"""A model's values and derivatives at points."""
