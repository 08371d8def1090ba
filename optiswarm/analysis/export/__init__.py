"""A comparison as tables, and those in each format."""
