"""Events and their reports: writing them, finding them for a user, and what has changed."""
