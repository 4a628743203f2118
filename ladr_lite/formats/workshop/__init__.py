"""A workshop's files: rosters, scenarios, recorded flights and the after-action report."""
