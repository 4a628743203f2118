"""From reports to events: the checks of a report, the judgement of a track, and an event's summary."""
