"""A contributor's path to accreditation, and the figures of its monitored period."""
