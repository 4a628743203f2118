"""The real application on a real database, called without a socket."""

import json
from copy import copy
from functools import cached_property
from urllib.parse import urlsplit

from lxml import html
from werkzeug import Response
from werkzeug.test import Client

from ladr_lite.api import uploads
from ladr_lite.server.factory import create_app
from ladr_lite.services.notifying import delivery
from ladr_lite.services.operation import instance
from ladr_lite.settings import load_settings
from ladr_lite.store.tables import metadata
from ladr_lite.store.upkeep import table_copy
from tests.support.calls import PASSWORD, Calls, csrf_token

FIRST_PASSWORDS = {"LADR_ADMIN_PASSWORD": PASSWORD, "LADR_DEMO_PASSWORD": PASSWORD}
_APPS = {}


class _Reply(Response):
    """As `requests` would give it."""

    @property
    def content(self):
        return self.data

    def json(self):
        return json.loads(self.data)


def variables(settings):
    return {f"LADR_{name.upper()}": str(value) for name, value in settings.items()}


class InProcess(Calls):
    def __init__(self, folder, name="integration", **settings):
        self.folder = folder
        self.environments = instance.open_environments(load_settings(folder, variables(settings)))
        self.environment = self.environments[name]

    @cached_property
    def app(self):
        """Compiling routes and templates would take half of each test's time, so alike apps share them."""
        environment, settings = self.environment, self.environment.settings
        kind = (
            environment.name,
            environment.secret,
            settings.session_hours,
            settings.tile_url,
            settings.rules,
        )
        app = copy(_APPS.get(kind) or _APPS.setdefault(kind, create_app(environment)))
        app.extensions = app.extensions | {"ladr": environment}
        del app.wsgi_app
        app.wsgi_app = uploads.in_front_of(app.wsgi_app, environment)
        return app

    def client(self):
        return Client(self.app, _Reply)

    def request(self, method, path, *, params=None, source="127.0.0.1", client=None, **options):
        path, _, query = path.partition("?")
        environ = {"REMOTE_ADDR": source}
        client = client or self.client()
        return client.open(
            path, method=method, query_string=params or query, environ_base=environ, buffered=True, **options
        )

    def follow(self, url, user="admin"):
        """A `next` link."""
        parts = urlsplit(url)
        return self.request("GET", f"{parts.path}?{parts.query}", auth=(user, PASSWORD)).json()

    def browser(self, user=None, password=PASSWORD):
        pages = Pages(self)
        if user:
            assert (
                pages.post("/login", {"username": user, "password": password}, htmx=False).status_code == 302
            )
        return pages

    def deliver(self):
        for destination, connect in delivery.destinations(self.environment).items():
            while delivery.deliver(self.environment, destination, connect):
                pass

    def rows(self):
        """All that the database holds, by table."""
        with self.environment.database.read() as connection:
            return {
                table.name: [row for batch in table_copy.read(connection, table) for row in batch]
                for table in metadata.sorted_tables
            }

    def close(self):
        for environment in self.environments.values():
            environment.database.close()


class Pages:
    """A session, as a browser would hold it."""

    def __init__(self, ladr):
        self._ladr, self.client = ladr, ladr.client()
        self.csrf = csrf_token(self.get("/login").text)

    def get(self, path, *, htmx=False):
        return self._ladr.request(
            "GET", path, client=self.client, headers={"HX-Request": "true"} if htmx else {}
        )

    def words(self, path, part="main"):
        """What one part of a page says. Every page also carries the whole glossary."""
        return " ".join(html.fromstring(self.get(path).text).get_element_by_id(part).text_content().split())

    def post(self, path, form=None, *, htmx=True, key=None, **options):
        headers = {"X-CSRFToken": self.csrf} | ({"HX-Request": "true"} if htmx else {})
        headers |= {"LADR-Form-Key": key} if key else {}
        return self._ladr.request(
            "POST", path, client=self.client, data=form or {}, headers=headers, **options
        )
