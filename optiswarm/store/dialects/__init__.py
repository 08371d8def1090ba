"""What differs between SQLite and PostgreSQL. Only `store/database.py` uses this package."""
