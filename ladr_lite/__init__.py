"""LADR Lite: a test Location of an Aircraft in Distress Repository (ICAO Doc 10150)."""
