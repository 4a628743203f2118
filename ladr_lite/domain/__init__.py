"""The rules, as plain values and functions: no Flask, SQL or clock."""
