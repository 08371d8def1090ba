"""Which elements of two lists or matrices belong together."""
