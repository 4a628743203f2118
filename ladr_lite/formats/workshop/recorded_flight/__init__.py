"""Recorded flights, as tracking sites, receivers and spreadsheets save them."""
