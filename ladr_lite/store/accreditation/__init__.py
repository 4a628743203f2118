"""Verification runs and their evidence, and what is watched of each contributor."""
