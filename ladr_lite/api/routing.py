"""Declaring a route once.

Its type hints parse the request, shape the reply and write the OpenAPI document.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args, get_type_hints

from flask import Blueprint, Response, request
from pydantic import BaseModel

from ladr_lite.api import authentication, read_faults
from ladr_lite.http import context, session

PREFIXES = ("/api/", "/ogc")
View = TypeVar("View", bound=Callable[..., Any])

blueprint = Blueprint("api", __name__)


@dataclass(frozen=True, slots=True, kw_only=True)
class Operation:
    method: str
    path: str
    name: str
    group: str
    description: str
    hints: dict[str, Any] = field(default_factory=dict)
    statuses: tuple[int, ...]
    consumes: tuple[str, ...]
    produces: tuple[str, ...]
    reply: type[BaseModel] | None
    lenient_query: type[BaseModel] | None
    public: bool = False
    optional_body: bool = False


OPERATIONS: dict[str, Operation] = {}  # by Flask endpoint


def route(
    method: str,
    path: str,
    *statuses: int,
    root: str = "/api/v1",
    consumes: tuple[str, ...] = (),
    produces: tuple[str, ...] = ("application/json",),
    reply: type[BaseModel] | None = None,
    lenient_query: type[BaseModel] | None = None,
    public: bool = False,
    optional_body: bool = False,
) -> Callable[[View], View]:
    """The view takes its path's parts, and `query` or `body` if it has them.

    It returns a model, a model with its status, None for 204, or a Response. One that builds its own
    Response or reads its own query names the models with `reply` and `lenient_query`.
    """

    def register(view: View) -> View:
        hints = get_type_hints(view)
        returned = (get_args(hints["return"]) or [hints["return"]])[0]
        operation = Operation(
            method=method,
            path=root + path,
            name=view.__name__,
            group=view.__module__.rpartition(".")[2],
            description=view.__doc__ or "",
            hints=hints,
            statuses=statuses or (200,),
            consumes=consumes,
            produces=produces,
            reply=reply
            or (returned if isinstance(returned, type) and issubclass(returned, BaseModel) else None),
            lenient_query=lenient_query,
            public=public,
            optional_body=optional_body,
        )
        declare(operation, lambda **parts: _call(view, operation, parts))
        return view

    return register


def declare(operation: Operation, view: Callable[..., Response] | None = None) -> None:
    """With no view it is answered before Flask, which needs the rule only for links and for a 405."""
    OPERATIONS[f"api.{operation.name}"] = operation
    blueprint.add_url_rule(
        operation.path, operation.name, view, methods=[operation.method], strict_slashes=False
    )


@blueprint.before_request
def _authenticate() -> None:
    authentication.require_same_site(request.environ)
    if OPERATIONS[request.endpoint or ""].public:
        context.set_caller(None)
        return
    # The viewer's download links. A cookie never authorises a change here, so the API needs no CSRF token.
    by_cookie = request.method in authentication.READS and not authentication.claim_in(request.environ)
    context.set_caller(
        session.signed_in_user()
        if by_cookie
        else authentication.user_of(context.environment(), request.environ)
    )
    context.caller()
    if not by_cookie:
        read_faults.inject()


def _call(view: Callable[..., Any], operation: Operation, arguments: dict[str, Any]) -> Response:
    if "query" in operation.hints:
        arguments["query"] = context.query(operation.hints["query"])
    if "body" in operation.hints:
        arguments["body"] = context.json_body(operation.hints["body"], optional=operation.optional_body)
    result = view(**arguments)
    if isinstance(result, Response):
        return result
    if result is None:
        empty = Response(status=204)
        del empty.headers["Content-Type"]
        return empty
    model, status = result if isinstance(result, tuple) else (result, operation.statuses[0])
    return Response(model.model_dump_json(), status, content_type=operation.produces[0])
