"""PostgreSQL cannot look for a zero byte, so none may reach it from a path or a query."""

import re

import pytest

from ladr_lite.api.routing import OPERATIONS
from ladr_lite.domain.errors import NotFound
from ladr_lite.services.viewing import events


def test_a_zero_byte_in_any_part_of_a_path_is_404(ladr):
    pages, statuses = ladr.browser("admin"), set()
    for rule in (rule for rule in ladr.app.url_map.iter_rules() if rule.arguments):
        path = re.sub(r"<[^>]+>", "a%00b", rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            statuses.add(ladr.request(method, path, client=pages.client).status_code)
    assert statuses == {404}
    with pytest.raises(NotFound):
        events.one(ladr.environment, ladr.environment.directory().user_named("rcc"), "a\x00b")


def test_a_zero_byte_in_any_query_parameter_fails_nothing(ladr):
    parts = {"event_id": ladr.send(), "collection": "reports", "log": "data", "code": "001"}
    pages, failed = ladr.browser("admin"), []
    for operation in OPERATIONS.values():
        if operation.method == "GET" and (query := operation.hints.get("query")):
            path = re.sub(r"<(?:[^<>]*:)?(\w+)>", lambda part: parts.get(part[1], "1"), operation.path)
            failed += [
                (path, name)
                for name in query.model_fields
                if pages.get(f"{path}?{name}=a%00b").status_code >= 500
            ]
    for path in ("/live?listed=1&selected=", "/live?stale=", "/tracks?ids=", "/audit/security?q=", "/?q="):
        failed += [path] * (pages.get(f"{path}a%00b").status_code >= 500)
    assert failed == []
