"""The database, which is the only authority: its tables and every query."""
