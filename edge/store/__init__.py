"""The SQLite database of records and events."""
