"""The API as tests use it, the same in process and over the network."""

import re
import time

from ladr_lite.domain.reports.report import Report
from ladr_lite.formats.fixm.writer import write_upload
from ladr_lite.services.accreditation.client import Answer
from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor
from tests.support.messages import message

PASSWORD = "correct horse"


def eventually(condition, seconds=30):
    """The condition's first true value. The limit is only there so that a failure ends."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never became true"
        time.sleep(0.05)
    return value


def csrf_token(html):
    return re.search(r'data-csrf="([^"]+)"', html)[1]


class DirectClient:
    """The commands' client, with no network. With a clock, it moves that on for each Retry-After."""

    def __init__(self, ladr, user, clock=None):
        self._ladr, self._user, self._clock = ladr, user, clock

    def call(self, method, path, **options):
        return self._ladr.call(method, path, self._user, **options)

    def try_message(self, body):
        reply = self._ladr.upload(body, self._user)
        return (
            int(reply.headers["Retry-After"])
            if reply.status_code == 503
            else Answer(reply.json()["outcome"], None, [])
        )

    def post_message(self, body):
        if isinstance(answer := self.try_message(body), Answer):
            return answer
        self.sleep(answer)
        return None

    upload = post_message

    def sleep(self, seconds):
        if self._clock:
            self._clock.shift(seconds)


class Calls:
    """A subclass gives `request(method, path, **options)`, for a path inside the environment."""

    def call(self, method, path, user="admin", password=PASSWORD, **options):
        return self.request(method, f"/api/v1{path}", auth=(user, password) if user else None, **options)

    def must(self, method, path, user="admin", **options):
        reply = self.call(method, path, user, **options)
        assert reply.status_code < 300, reply.text
        return reply.json() if reply.content else None

    def get(self, path, user="admin", **parameters):
        return self.must("GET", path, user, params=parameters)

    def items(self, path, user="admin", **parameters):
        return self.get(path, user, **parameters)["items"]

    def upload(self, body, user=None, **parameters):
        if isinstance(body, Report):
            user, body = user or f"contributor-{body.contributor_code}", write_upload(body)
        headers = {"Accept": "application/json"}
        return self.call(
            "POST", "/messages", user or "contributor-001", data=body, params=parameters, headers=headers
        )

    def send(self, *arguments, user=None, **changes):
        """Upload a report that must be accepted, and return its event's id."""
        reply = self.upload(
            message(*arguments, **changes), user or f"contributor-{changes.get('contributor_code', '001')}"
        )
        assert reply.status_code == 201, reply.text
        return reply.json()["event_id"]

    def add(self, name, profile, *, subscription=None, **entity):
        """An entity and its super user, both of that name."""
        self.must("PUT", f"/entities/{name}", json={"name": name.title(), "profile": profile, **entity})
        self.add_user(name, name, super_user=True, subscription=subscription)

    def add_user(self, name, entity, *, subscription=None, **user):
        self.must(
            "PUT",
            f"/users/{name}",
            json={"entity": entity, "email": f"{name}@example.org", "password": PASSWORD, **user},
        )
        if subscription is not None:
            self.must("PUT", "/me/subscription", name, json={"enabled": True, **subscription})

    def notified(self, user):
        """The FIR of each notification, oldest first."""
        return [item["fir"] for item in reversed(self.items("/me/notifications", user, limit=1000))]

    def inbox(self, user, topic=None):
        return [item for item in self.items("/me/inbox", user, limit=1000) if topic in (None, item["topic"])]

    def verify(self, user, mode=None, clock=None):
        """A quick run of the reference contributor, with no real waiting."""
        client = DirectClient(self, user, clock)
        return ReferenceContributor(client, mode, sleep=client.sleep).run()

    def fly(self, user, clock, mode=None, minutes=3):
        client = DirectClient(self, user, clock)
        contributor = ReferenceContributor(client, mode, sleep=client.sleep)
        return contributor.fly(contributor.start_flight(minutes, 5))

    def pass_verification(self, user):
        assert self.verify(user)["status"] == "passed"

    def metric(self, name):
        """`name` as Prometheus writes it, with its labels. One that is not there yet is 0."""
        found = re.search(rf"^{re.escape(name)} (\S+)", self.call("GET", "/metrics").text, re.MULTILINE)
        return float(found[1]) if found else 0

    def token(self, user):
        return self.must("POST", "/me/tokens", user, json={})["token"]


def codes(reply):
    return [finding["code"] for finding in reply.json()["findings"]]
