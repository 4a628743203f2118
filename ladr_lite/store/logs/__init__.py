"""The audit logs: that of uploads, and those of security and administration."""
