"""The one reader of users' tables: CSV text, files as people save them, and records."""
