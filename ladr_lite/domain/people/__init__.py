"""Entities and users: what each may see, when each is notified, and what is sent to them."""
