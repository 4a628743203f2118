"""Applying the rules to what is stored of an event: its track, its flag and its phase."""
