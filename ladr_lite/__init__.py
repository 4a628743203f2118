"""LADR Lite: a test Location of an Aircraft in Distress Repository (ICAO Doc 10150)."""

from ladr_lite import former_names

former_names.install()
