"""From an uploaded message to a stored report. Start at `ingest`."""
