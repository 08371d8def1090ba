"""Recognises a model that fits a curve to data, and takes it apart."""
