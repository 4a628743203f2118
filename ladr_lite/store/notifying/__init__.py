"""Who was notified, the outbox and the inboxes, and what has gone to each AMQP queue."""
