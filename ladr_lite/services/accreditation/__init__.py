"""A contributor's verification and status, and the client that sends as one."""
