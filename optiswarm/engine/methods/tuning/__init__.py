"""Runs whose objective only the caller can compute, so that every evaluation is dear."""
