"""The OpenAPI document, written from the routes' own declarations."""

import inspect
import re
from functools import cache
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from flask import Response, jsonify, request
from pydantic import BaseModel, TypeAdapter

from ladr_lite.api.json_schemas import Json, Use, schemas_of, used_by
from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import OPERATIONS, Operation, route

_PART = re.compile(r"<(?:[^<>]*:)?(\w+)>")
_SCHEMAS = "#/components/schemas/"
_FORM = "application/x-www-form-urlencoded"
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
# OpenAPI leaves Accept to the generator, and some send none.
_ASKS_FOR_JSON = {
    "name": "Accept",
    "in": "header",
    "schema": {"type": "string", "default": "application/json"},
    "description": "Without this header, the reply is XML.",
}

_References = dict[Use, Json]


class Problem(Reply):
    """RFC 9457."""

    type: str
    title: str
    status: int
    detail: str


@route("GET", "/openapi.json", public=True)
def get_openapi() -> Response:
    """This document."""
    return jsonify(_document())


def in_version_3_0(prefix: str) -> Json:
    """Of the paths that start so."""
    document = _document()
    paths = {path: one for path, one in document["paths"].items() if path.startswith(prefix)}
    used = used_by(paths, document["components"]["schemas"], _SCHEMAS)
    schemes = {name: document["components"]["securitySchemes"][name] for name in ("basic", "bearer", "oauth")}
    return document | {
        "openapi": "3.0.3",
        "security": [{name: []} for name in schemes],
        "paths": _as_3_0(paths),
        "components": {"schemas": _as_3_0(used), "securitySchemes": schemes},
    }


def _as_3_0(part: Any) -> Any:
    """It has `nullable` for a null type, one `example`, and a switch that makes a bound exclusive."""
    if isinstance(part, list):
        return [_as_3_0(one) for one in part]
    if not isinstance(part, dict):
        return part
    part = {name: _as_3_0(one) for name, one in part.items()}
    if {"type": "null"} in part.get("anyOf", ()):
        part |= next(one for one in part.pop("anyOf") if one != {"type": "null"}) | {"nullable": True}
    if "examples" in part:
        part["example"] = part.pop("examples")[0]
    if "exclusiveMaximum" in part:
        part |= {"maximum": part["exclusiveMaximum"], "exclusiveMaximum": True}
    return part


def _document() -> Json:
    root = request.script_root
    schemes = {
        "basic": {
            "type": "http",
            "scheme": "basic",
            "description": "A user name with its password or an API token.",
        },
        "bearer": {"type": "http", "scheme": "bearer", "description": "An API token or an access token."},
        "oauth": {
            "type": "oauth2",
            "flows": {
                "clientCredentials": {"tokenUrl": f"{request.url_root}api/v1/oauth/token", "scopes": {}}
            },
        },
        "certificate": {"type": "mutualTLS"},
    }
    paths, schemas = _described()
    about = "A test system, not for real distress."
    return {
        "openapi": "3.1.0",
        "info": {"title": "LADR Lite", "version": version("ladr-lite"), "description": about},
        "servers": [{"url": root}],
        "security": [{name: []} for name in schemes],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": schemes},
    }


@cache
def _described() -> tuple[Json, Json]:
    models: list[Use] = [(Problem, "serialization")]
    for operation in OPERATIONS.values():
        models += [
            (model, "validation") for model in (operation.hints.get("body"), _query_of(operation)) if model
        ]
        models += [(operation.reply, "serialization")] if operation.reply else []
    references, schemas = schemas_of(models, _SCHEMAS)
    paths: Json = {}
    for operation in OPERATIONS.values():
        paths.setdefault(_PART.sub(r"{\1}", operation.path), {})[operation.method.lower()] = _operation(
            operation, references, schemas
        )
    return paths, used_by(paths, schemas, _SCHEMAS)


def _query_of(operation: Operation) -> type[BaseModel] | None:
    return operation.hints.get("query") or operation.lenient_query


def _operation(operation: Operation, references: _References, schemas: Json) -> Json:
    summary, _, description = inspect.cleandoc(operation.description).partition("\n\n")
    parameters = [
        {
            "name": name,
            "in": "path",
            "required": True,
            "schema": TypeAdapter(operation.hints[name]).json_schema(),
        }
        for name in _PART.findall(operation.path)
    ]
    if query := _query_of(operation):
        for name, schema in schemas[references[query, "validation"]["$ref"].rpartition("/")[2]][
            "properties"
        ].items():
            # A query has no null: a parameter is just left out.
            plain = schema["anyOf"][0] if "anyOf" in schema else schema
            parameters.append(
                {"name": name, "in": "query", "schema": plain, "description": schema.get("description", "")}
                | ({"style": "form", "explode": False} if plain.get("type") == "array" else {})
            )
    if operation.reply and "application/xml" in operation.produces:
        parameters.append(_ASKS_FOR_JSON)
    described: Json = {
        "operationId": operation.name,
        "tags": [operation.group],
        "summary": summary,
        "description": description,
        "parameters": parameters,
        "responses": _responses(operation, references),
    }
    content = _raw_body(operation.consumes)
    if body := operation.hints.get("body"):
        content = {"application/json": {"schema": references[body, "validation"]}}
    if content:
        described["requestBody"] = {"required": not operation.optional_body, "content": content}
    return described | ({"security": []} if operation.public else {})


def _raw_body(media_types: tuple[str, ...]) -> Json:
    """A generator drops a body of a type that it does not know, and fails on two that it knows."""
    if _FORM in media_types:
        fields = {"grant_type": {"const": "client_credentials"}}
        return {_FORM: {"schema": {"type": "object", "properties": fields}}}
    texts = [one for one in media_types if "json" not in one and one not in _BYTES]
    return {one: {"schema": {"type": "string"}} for one in texts} | _BYTES if media_types else {}


def _raw_reply(media_types: tuple[str, ...]) -> Json:
    """A generator reads a reply by the first type that it knows, so for a file that is plain bytes."""
    if all("json" in one for one in media_types):
        return {one: {"schema": {"type": "object"}} for one in media_types}
    return _BYTES | {one: {} for one in media_types if one not in _BYTES}


def _responses(operation: Operation, references: _References) -> Json:
    problem = references[Problem, "serialization"]
    refusal = {"application/problem+json": {"schema": problem}}
    responses: Json = {
        "default": {"description": "A refusal. 429 and 503 carry Retry-After.", "content": refusal}
    }
    for status in operation.statuses:
        response: Json = {"description": HTTPStatus(status).phrase}
        responses[str(status)] = response
        if status == 204:
            continue
        if operation.reply is None:
            response["content"] = _raw_reply(operation.produces)
            continue
        reply = references[operation.reply, "serialization"]
        # A generated client reads the body by its status alone.
        schema = {"anyOf": [reply, problem]} if status >= 400 else reply
        content = {one: {"schema": schema} if "json" in one else {} for one in operation.produces}
        response["content"] = content | refusal if status >= 400 else content
    return responses
