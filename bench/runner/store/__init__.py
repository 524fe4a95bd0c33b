"""The SQLite store that keeps each run as it ends."""
