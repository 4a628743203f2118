"""The OpenAPI document, written from the routes' own declarations."""

import inspect
import json
import re
from functools import cache
from http import HTTPStatus
from importlib.metadata import version
from typing import Any

from flask import Response, jsonify, request
from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from ladr_lite.api.replies import Reply
from ladr_lite.api.routing import OPERATIONS, Operation, route

_PART = re.compile(r"<(?:[^<>]*:)?(\w+)>")

Json = dict[str, Any]
_References = dict[tuple[Any, JsonSchemaMode], Json]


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
    every: Json = document["components"]["schemas"]
    used: Json = {}
    while wanted := set(re.findall(r"#/components/schemas/(\w+)", json.dumps([paths, used]))) - set(used):
        used |= {name: every[name] for name in sorted(wanted)}
    schemes = {name: document["components"]["securitySchemes"][name] for name in ("basic", "bearer", "oauth")}
    return document | {
        "openapi": "3.0.3",
        "security": [{name: []} for name in schemes],
        "paths": _as_3_0(paths),
        "components": {"schemas": _as_3_0(used), "securitySchemes": schemes},
    }


def _as_3_0(part: Any) -> Any:
    """It has `nullable` for a null type, and one `example`."""
    if isinstance(part, list):
        return [_as_3_0(one) for one in part]
    if not isinstance(part, dict):
        return part
    part = {name: _as_3_0(one) for name, one in part.items()}
    if {"type": "null"} in part.get("anyOf", ()):
        part |= next(one for one in part.pop("anyOf") if one != {"type": "null"}) | {"nullable": True}
    if "examples" in part:
        part["example"] = part.pop("examples")[0]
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
    models: list[tuple[type[BaseModel], JsonSchemaMode]] = [(Problem, "serialization")]
    for operation in OPERATIONS.values():
        models += [
            (model, "validation") for model in (operation.hints.get("body"), _query_of(operation)) if model
        ]
        models += [(operation.reply, "serialization")] if operation.reply else []
    references, definitions = models_json_schema(
        list(dict.fromkeys(models)), ref_template="#/components/schemas/{model}"
    )
    schemas = definitions["$defs"]
    paths: Json = {}
    for operation in OPERATIONS.values():
        paths.setdefault(_PART.sub(r"{\1}", operation.path), {})[operation.method.lower()] = _operation(
            operation, references, schemas
        )
    return paths, schemas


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
            )
    described: Json = {
        "operationId": operation.name,
        "tags": [operation.group],
        "summary": summary,
        "description": description,
        "parameters": parameters,
        "responses": _responses(operation, references),
    }
    content = {media_type: _raw(media_type) for media_type in operation.consumes}
    if body := operation.hints.get("body"):
        content = {"application/json": {"schema": references[body, "validation"]}}
    if content:
        described["requestBody"] = {"required": not operation.optional_body, "content": content}
    return described | ({"security": []} if operation.public else {})


def _raw(media_type: str) -> Json:
    kinds = {
        "json": {},
        "urlencoded": {"type": "object", "properties": {"grant_type": {"const": "client_credentials"}}},
    }
    return {
        "schema": next(
            (schema for end, schema in kinds.items() if media_type.endswith(end)), {"type": "string"}
        )
    }


def _responses(operation: Operation, references: _References) -> Json:
    problem = {"application/problem+json": {"schema": references[Problem, "serialization"]}}
    content = {
        media_type: {"schema": references[operation.reply, "serialization"]}
        if operation.reply and "json" in media_type
        else {}
        for media_type in operation.produces
    }
    responses: Json = {
        "default": {"description": "A refusal. 429 and 503 carry Retry-After.", "content": problem}
    }
    for status in operation.statuses:
        responses[str(status)] = {"description": HTTPStatus(status).phrase}
        if status != 204:
            responses[str(status)]["content"] = content | problem if status >= 400 else content
    return responses
