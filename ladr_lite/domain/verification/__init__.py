"""Verification runs (Doc 10150, 1.4.2.1 c): the quick run and the flight test."""
