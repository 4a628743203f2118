"""The rules, as plain values and functions: no Flask, SQL or clock.

Each package holds one subject. The modules beside them are what all subjects share.
"""
