"""The `ladr-lite` commands."""
