"""Traces the front of a model point by point, each from a solve with one objective."""
