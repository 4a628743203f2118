"""Tables, queries and migrations: the only layer that knows SQL.

`tables` declares all the tables. Each package holds the queries of one subject.
"""
