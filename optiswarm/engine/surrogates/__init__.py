"""Surrogates of an expensive objective, and the search that they guide."""
