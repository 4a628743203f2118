"""Entities and users, their requests for access, and the forms that they have sent."""
