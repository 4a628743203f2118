"""The database as a whole: upgrades, backups, copies, archives, health and service levels."""
