"""What the OpenID Connect provider is sent, and what is said when it refuses."""

import threading
from base64 import b64decode
from contextlib import contextmanager
from urllib.parse import parse_qs, unquote_plus, urlsplit

import flask
import pytest
from werkzeug.serving import make_server

from ladr_lite.channels import openid
from ladr_lite.services.operation import doctor
from tests.support import peers

SECRET = "a+b/c%41 ñ="


@contextmanager
def provider(decode=unquote_plus, issuer=None):
    """It checks the client's secret, which the provider in tests/system does not, and knows no code."""
    app = flask.Flask(__name__)

    @app.get("/.well-known/openid-configuration")
    def announce():
        ends = {"authorization_endpoint": "in", "token_endpoint": "token", "jwks_uri": "keys"}
        return {"issuer": issuer or url} | {name: f"{url}/{path}" for name, path in ends.items()}

    @app.post("/token")
    def token():
        sent = b64decode(flask.request.headers["Authorization"].split()[1]).decode()
        if decode(sent.partition(":")[2]) != SECRET:
            return {"error": "invalid_client", "error_description": sent}, 401
        return {"error": "invalid_grant"}, 400

    app.get("/keys")(lambda: {"keys": []})
    server = make_server("127.0.0.1", 0, app)
    url = f"http://127.0.0.1:{server.port}"
    threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
    yield {"oidc_issuer": url, "oidc_client_id": "ladr", "oidc_client_secret": SECRET}
    server.shutdown()


def diagnosis(ladr):
    found = next(one for one in doctor.examine(ladr.environment.settings) if one.subject == "OpenID Connect")
    return found.level, found.text


def come_back(ladr):
    pages = ladr.browser()
    (state,) = parse_qs(urlsplit(pages.get("/login/oidc").location).query)["state"]
    return pages.get(f"/login/oidc/callback?code=old&state={state}")


@pytest.mark.parametrize("decode", [unquote_plus, str], ids=["as the standard says", "not at all"])
def test_any_secret_is_taken_however_the_provider_decodes_it(open_ladr, caplog, decode):
    with provider(decode) as settings:
        ladr = open_ladr(**settings)
        come_back(ladr)
        assert (diagnosis(ladr)[0], "invalid_grant" in caplog.text) == ("ok", True)


def test_the_log_and_doctor_name_a_wrong_secret_and_do_not_show_it(open_ladr, caplog):
    with provider() as settings:
        ladr = open_ladr(**settings | {"oidc_client_secret": "zq+7"})
        page, (level, text) = come_back(ladr), diagnosis(ladr)
    assert (page.status_code, level) == (424, "FAILED")
    for said in (text, caplog.text):
        assert "(invalid_client). Check oidc_client_id and oidc_client_secret." in said and "zq" not in said


def test_doctor_names_an_issuer_that_is_for_many_tenants_or_is_not_there(open_ladr):
    with provider(issuer="https://id.example.org/{tenantid}/v2.0") as settings:
        assert "name your tenant" in diagnosis(open_ladr(**settings))[1]
        elsewhere = settings | {"oidc_issuer": settings["oidc_issuer"] + "/typo"}
        assert "answered 404" in diagnosis(open_ladr(**elsewhere))[1]


def test_a_provider_that_trickles_leaves_the_password_form(open_ladr, monkeypatch):
    monkeypatch.setattr(openid, "_SECONDS", 0.3)
    with peers.trickling_server(b"HTTP/1.1 200 OK\r\n\r\n", b" ") as port:
        ladr = open_ladr(oidc_issuer=f"http://127.0.0.1:{port}", oidc_client_id="ladr")
        page = ladr.browser().get("/login/oidc")
    assert (page.status_code, 'name="password"' in page.text) == (424, True)
