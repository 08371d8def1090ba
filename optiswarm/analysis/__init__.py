"""Summaries, statistical tests, tables and plots: pure functions of results."""
