"""Running an instance: starting it, its background jobs, backups, archives and health."""
