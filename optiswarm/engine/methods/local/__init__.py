"""Descent with exact derivatives, and the checks of a local optimum."""
