"""Moves and rules that several algorithms share."""
