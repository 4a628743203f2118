"""What people do about an event: who is responsible, their steps, phases, facts and messages."""
