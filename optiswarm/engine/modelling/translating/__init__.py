"""A model in the terms that solvers know."""
