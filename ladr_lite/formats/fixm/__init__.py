"""The FIXM 4.2 upload message and its reply."""
