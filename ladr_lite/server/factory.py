"""Two Flask apps from one factory, and the small one in front that leads to both."""

import mimetypes
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIApplication

from flask import Flask, Response, g, jsonify, render_template, request
from flask_wtf import CSRFProtect
from htmx_flask import Htmx
from werkzeug.exceptions import NotFound, RequestEntityTooLarge
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from ladr_lite import resources
from ladr_lite.api import amqp_bodies, health, uploads
from ladr_lite.api import routes as api
from ladr_lite.api.problems import problem
from ladr_lite.domain.errors import TooLarge, TryLater, Unavailable
from ladr_lite.domain.phrase import Phrase
from ladr_lite.formats.areas import feature
from ladr_lite.formats.reading import tables
from ladr_lite.formats.workshop.recorded_flight import points
from ladr_lite.http import context, headers, session
from ladr_lite.http.environ import note_receipt, require_whole_and_in_time, seconds_since_receipt
from ladr_lite.http.failures import failure_of
from ladr_lite.server.proxy import behind_proxies
from ladr_lite.services import audit
from ladr_lite.services.environment import Environment
from ladr_lite.services.operation import instance
from ladr_lite.services.operation.worker import Worker
from ladr_lite.services.uploads.ingest import SimulatedFailure
from ladr_lite.settings import Settings, load_settings
from ladr_lite.web import language
from ladr_lite.web import routes as web

_FORM_OVERHEAD = 64 * 1024
# Python would ask the Windows registry, where .js is often text/plain. A browser then runs no script.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".png": "image/png"}


def body_limit(path: str, settings: Settings) -> int:
    """The most that is read of any request to this path."""
    largest = max(tables.MAX_BYTES, settings.rules.max_upload_bytes)
    if "/areas" in path:
        largest = feature.MAX_BYTES
    elif path.rstrip("/").endswith("/scenarios/import"):
        largest = points.MAX_BYTES
    return largest + _FORM_OVERHEAD


def create_application(environments: dict[str, Environment]) -> WSGIApplication:
    settings = next(iter(environments.values())).settings
    front = _front(environments)
    front.extensions["instance lock"] = instance.hold(settings)
    mounts: dict[str, WSGIApplication] = {
        f"/{name}": create_app(environment) for name, environment in environments.items()
    }
    if prefix := settings.path_prefix:
        # The front also stays at the root, where a health check looks for it.
        mounts = {prefix: DispatcherMiddleware(front, mounts)}
    return behind_proxies(DispatcherMiddleware(front, mounts), settings)


def application_with_worker(folder: Path) -> WSGIApplication:
    """For another WSGI server. Each of its processes calls this once, after it has forked."""
    settings = load_settings(folder)
    with closing(instance.hold(settings)):
        environments = instance.open_environments(settings)
        if password := instance.prepare_accounts(environments, demo=False).admin_password:
            print(f"The password of {instance.ADMIN} is {password}", flush=True)
        Worker(environments.values(), amqp_bodies.change_body).start()
        return create_application(environments)


def create_app(environment: Environment) -> Flask:
    app = _flask(environment.settings)
    app.extensions["ladr"] = environment
    app.url_map.merge_slashes = False
    # The pages check the CSRF token themselves, once they know who is asking.
    app.config.update(
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,
        # It would refuse a page that was opened by another name than public_url's. The token suffices.
        WTF_CSRF_SSL_STRICT=False,
        MAX_FORM_MEMORY_SIZE=body_limit("", environment.settings),
    )
    Htmx(app)
    CSRFProtect(app)
    session.set_up(app, environment)
    app.register_blueprint(api.blueprint)
    web.set_up(app)

    app.before_request(_check_request)
    app.after_request(_count_reply)
    app.register_error_handler(Exception, _refuse)
    app.wsgi_app = uploads.in_front_of(app.wsgi_app, environment)  # type: ignore[method-assign, assignment]
    return app


def _check_request() -> None:
    note_receipt(request.environ)
    request.max_content_length = body_limit(request.path, context.environment().settings)
    # No name holds a zero byte, and PostgreSQL cannot even look for one.
    if "\0" in request.path:
        raise NotFound


def _count_reply(response: Response) -> Response:
    seconds = seconds_since_receipt(request.environ)
    context.environment().metrics.reply(response.status_code, seconds, simulated=g.get("simulated", False))
    return response


def _refuse(error: Exception) -> Any:
    environment = context.environment()
    if isinstance(error, RequestEntityTooLarge):
        error = TooLarge(
            Phrase(
                "The request is too large. The limit here is {most:,} bytes.", most=request.max_content_length
            )
        )
    # The rule, not the path: a path can hold a password reset key.
    failure = failure_of(error, f"{request.method} {request.url_rule}")
    g.simulated = g.get("simulated", False) or isinstance(error, SimulatedFailure)
    if failure.status == 403 and (caller := context.known_caller()):
        with suppress(TryLater):
            audit.refusal(environment, caller, f"{request.method} {request.path}")
    if not request.path.startswith(api.PREFIXES):
        return web.error_page(failure)
    answer = problem(environment, request.environ, failure)
    return Response(answer.body, answer.status, answer.headers)


def _front(environments: dict[str, Environment]) -> Flask:
    app = _flask(next(iter(environments.values())).settings)

    language.set_up(app)

    @app.errorhandler(Unavailable)
    def unavailable(error: Unavailable) -> tuple[Response, int, dict[str, str]]:
        return jsonify(status="unavailable", detail=str(error)), 503, failure_of(error, request.path).headers

    @app.get("/")
    def choose() -> str:
        return render_template("front.html", environments=environments.values())

    app.add_url_rule("/health", "health", partial(health.answer, environments))
    return app


def _flask(settings: Settings) -> Flask:
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    app = Flask("ladr_lite", static_folder=resources.STATIC, template_folder=resources.TEMPLATES)
    app.before_request(lambda: require_whole_and_in_time(request.environ))
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.after_request(lambda response: headers.secure(response, settings.tile_url))
    return app
