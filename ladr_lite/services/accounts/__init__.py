"""Entities and users, and how they prove who they are."""
