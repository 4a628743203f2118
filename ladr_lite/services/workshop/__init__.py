"""Exercises, their scenarios and debriefs, and the roster of participants."""
