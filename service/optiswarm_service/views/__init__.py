"""Stored rows and catalog entries as the JSON that callers see."""
