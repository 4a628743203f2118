"""Bytes to domain values and back. Nothing here reads the database or asks who the caller is."""
