"""Connections and transactions on SQLite and PostgreSQL, and why they fail. No query of a feature."""
