"""The ways to make a run, and the one place that chooses among them."""
