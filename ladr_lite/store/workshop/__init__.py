"""Exercises, saved scenarios, injects, debriefs and observations."""
