"""Tables, queries and migrations: the only layer that knows SQL."""
