"""One file for each storage format."""
