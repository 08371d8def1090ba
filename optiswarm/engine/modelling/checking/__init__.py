"""Finds what only round-off or bad data make of a model."""
