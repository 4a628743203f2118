"""Who is told of what, the wording for each channel, and delivery from the outbox."""
