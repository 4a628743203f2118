"""A program that holds what the change feed tells it, as the reader's guide says."""


class Mirror:
    def __init__(self, ladr, user):
        self.ladr, self.user = ladr, user
        self.cursor, self.events, self.reports, self.restarts = None, {}, {}, 0

    def read(self, limit=100):
        """One page. Returns its items, or None if it had to start again."""
        after = {"after": self.cursor} if self.cursor else {}
        reply = self.ladr.call("GET", "/changes", self.user, params={"limit": limit, **after})
        if reply.status_code == 410:
            self.cursor, self.events, self.reports, self.restarts = None, {}, {}, self.restarts + 1
            return None
        assert reply.status_code == 200, reply.text
        items = reply.json()["items"]
        for item in items:
            self._apply(item["event_id"], item["event"], after)
        self.cursor = reply.json()["cursor"]
        return items

    def catch_up(self, limit=100):
        found = []
        while (items := self.read(limit)) != []:
            found += items or []
        return found

    def news(self):
        return [item["event_id"] for item in self.catch_up()]

    def _apply(self, event_id, event, after):
        if event is None:
            self.events.pop(event_id, None), self.reports.pop(event_id, None)
            return
        self.events[event_id] = event
        held = self.reports.get(event_id, {}) | self._reports(event_id, after)
        self.reports[event_id] = held if len(held) == event["report_count"] else self._reports(event_id, {})

    def _reports(self, event_id, after):
        found = self.ladr.items(f"/events/{event_id}/reports", self.user, limit=1000, **after)
        return {report["id"]: report for report in found}


def picture(ladr, user):
    """What the LADR itself shows that user: each event, and its reports."""
    ids = [event["id"] for event in ladr.items("/events", user, limit=1000)]
    reports = {one: ladr.items(f"/events/{one}/reports", user, limit=1000) for one in ids}
    return (
        {one: ladr.get(f"/events/{one}", user) for one in ids},
        {one: {report["id"]: report for report in found} for one, found in reports.items()},
    )
