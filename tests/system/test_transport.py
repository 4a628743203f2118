"""TLS, client certificates and a reverse proxy (Appendix C)."""

import re
import shutil
import socket
import ssl
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
import requests
import trustme
from werkzeug.test import Client

from ladr_lite.server.factory import create_application
from tests.browser.driver import chromium, new_page, sign_in
from tests.support import peers
from tests.support.calls import PASSWORD, csrf_token
from tests.support.messages import message
from tests.support.server import Remote, command

MANUAL = Path(__file__).parents[2] / "docs" / "deployment.md"


@pytest.fixture
def pems(tmp_path):
    authority, files = trustme.CA(), {}
    made = {
        "authority": authority.cert_pem,
        "server": authority.issue_cert("127.0.0.1", "localhost").private_key_and_cert_chain_pem,
        "uplink": _client(authority, "uplink").private_key_and_cert_chain_pem,
        "unknown": _client(authority, "unknown").private_key_and_cert_chain_pem,
        "foreign": _client(trustme.CA(), "uplink").private_key_and_cert_chain_pem,
    }
    for name, pem in made.items():
        files[name] = str(tmp_path / f"{name}.pem")
        pem.write_to_path(files[name])
    return files


def _client(authority, name):
    return authority.issue_cert(
        f"{name}@example.org", common_name=name, organization_name="Example", organization_unit_name="Test"
    )


def link_certificate(site):
    site.add_user("uplink", "demo-contributor-001", certificate_subject="CN=uplink,OU=Test,O=Example")


def upload_status(site, **options):
    return site.call("POST", "/messages", None, data=message(), **options).status_code


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_workshop_certificate_serves_tls_1_2_or_later(serve, folder, tmp_path):
    command("certificate", "--instance", folder).check_returncode()
    certificate = str(folder / "certificate.pem")
    server = serve(
        "--tls-certificate", certificate, "--tls-key", folder / "certificate-key.pem", verify=certificate
    )
    (tmp_path / "m.xml").write_bytes(message())
    assert command("send", tmp_path / "m.xml", "--url", server.url, "--ca", certificate).returncode == 0
    assert "Secure" in server.request("GET", "/login").headers["Set-Cookie"]

    def shake_hands(version):
        context = ssl.create_default_context(cafile=certificate)
        context.set_ciphers("ALL:@SECLEVEL=0")
        context.minimum_version = context.maximum_version = version
        with context.wrap_socket(socket.socket(), server_hostname="127.0.0.1") as connection:
            connection.connect(("127.0.0.1", server.port))
            return connection.version()

    assert shake_hands(ssl.TLSVersion.TLSv1_2) == "TLSv1.2"
    with pytest.raises(OSError):
        shake_hands(ssl.TLSVersion.TLSv1_1)


def test_a_client_certificate_signs_in_the_user_it_is_mapped_to(serve, pems):
    tls = {"tls_certificate": pems["server"], "tls_key": pems["server"], "tls_client_ca": pems["authority"]}
    server = serve(verify=pems["authority"], **tls)
    link_certificate(server)
    assert [upload_status(server, cert=pems.get(name)) for name in ("uplink", "unknown", None)] == [
        201,
        401,
        401,
    ]
    with pytest.raises(requests.ConnectionError):
        upload_status(server, cert=pems["foreign"])


def test_forwarded_headers_are_ignored_unless_the_proxy_is_trusted(server):
    link_certificate(server)
    forged = {"X-Forwarded-For": "192.0.2.9", "X-Client-Subject": "CN=uplink,OU=Test,O=Example"}
    assert upload_status(server, headers=forged) == 401
    server.call("POST", "/messages", "contributor-001", data=message(), headers=forged)
    assert server.items("/audit/data")[0]["source"] == "127.0.0.1"


def test_the_manuals_nginx_block_gives_tls_certificates_and_a_prefix(serve, pems, tmp_path):
    port = peers.free_port()
    server = serve(trusted_proxies="127.0.0.1", proxy_client_certificates=True, path_prefix="/ladr")
    (block,) = re.findall(r"```nginx\n(.*?)```", MANUAL.read_text(), re.S)
    here = {
        "listen 443": f"listen 127.0.0.1:{port}",
        "127.0.0.1:10150": f"127.0.0.1:{server.port}",
        "/etc/ladr/server.pem": pems["server"],
        "/etc/ladr/server.key": pems["server"],
        "/etc/ladr/clients.pem": pems["authority"],
    }
    for documented, actual in here.items():
        assert documented in block
        block = block.replace(documented, actual)
    folders = "".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    top = "daemon off; master_process off; pid nginx.pid; events {}"
    (tmp_path / "nginx.conf").write_text(f"{top} http {{ access_log off; {folders} {block} }}")
    nginx = [peers.program("nginx"), "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
    with peers.running(nginx, port, tmp_path), chromium("--ignore-certificate-errors") as browser:
        site = Remote(f"https://127.0.0.1:{port}/ladr/integration", pems["authority"])
        link_certificate(site)
        assert upload_status(site, headers={"X-Client-Subject": "CN=uplink,OU=Test,O=Example"}) == 401
        assert upload_status(site, cert=pems["uplink"], headers={"X-Forwarded-For": "192.0.2.9"}) == 201
        assert site.items("/audit/data")[0]["source"] == "127.0.0.1"
        assert (
            site.request("GET", "/ogc", cert=pems["uplink"]).json()["links"][0]["href"] == f"{site.url}/ogc"
        )
        page = sign_in(new_page(browser), site.url, "rcc")
        page.locator("#event-list a").click()
        page.locator(".last-position.selected").wait_for()
        assert page.problems == []


def test_serving_beyond_loopback_without_tls_warns_and_closes_enrolment(serve):
    for host, is_local in (("127.0.0.1", True), ("0.0.0.0", False)):
        server = serve("--host", host)
        assert ("without TLS" not in server.output) is is_local
        assert ("Enrol as a contributor now" in server.request("GET", "/login").text) is is_local
        server.stop()


def test_links_the_sign_in_and_the_cookie_all_follow_public_url(serve, tmp_path):
    port, public = peers.free_port(), "https://ladr.example.org/test/integration"
    provider = {
        "oidc_issuer": f"http://127.0.0.1:{port}",
        "oidc_client_id": "ladr",
        "oidc_client_secret": "x",
    }
    server = serve(public_url="https://ladr.example.org/test", **provider)
    server.send(), server.send(address="D00002")
    links = [link["href"] for link in server.request("GET", "/ogc", auth=("rcc", PASSWORD)).json()["links"]]
    assert all(link.startswith(public) for link in (*links, server.get("/events", limit=1)["next"]))
    assert public in server.inbox("rcc")[0]["body"]
    assert re.search("Secure.*Path=/test/integration", server.request("GET", "/login").headers["Set-Cookie"])
    with peers.running([sys.executable, "-m", "oidc_provider_mock", "--port", str(port)], port, tmp_path):
        onward = server.request("GET", "/login/oidc", allow_redirects=False).headers["Location"]
    assert f"redirect_uri={public}/login/oidc/callback" in unquote(onward)


@pytest.mark.parametrize("path", ["/ladr/integration/", "/integration/"])
@pytest.mark.parametrize("public_url", ["", "https://ladr.example.org/ladr"])
def test_a_prefix_that_the_proxy_names_too_is_in_each_link_once(open_ladr, public_url, path):
    ladr = open_ladr(trusted_proxies="127.0.0.1", path_prefix="/ladr", public_url=public_url)
    reply = Client(create_application(ladr.environments)).get(
        path, headers={"X-Forwarded-Prefix": "/ladr"}, environ_base={"REMOTE_ADDR": "127.0.0.1"}
    )
    assert reply.location.startswith("/ladr/integration/login")


def test_public_url_overrules_the_proxys_prefix(open_ladr):
    ladr = open_ladr(trusted_proxies="127.0.0.1", public_url="https://ladr.example.org")
    reply = Client(create_application(ladr.environments)).get(
        "/integration/", headers={"X-Forwarded-Prefix": "/other"}, environ_base={"REMOTE_ADDR": "127.0.0.1"}
    )
    assert reply.location.startswith("/integration/login")


def test_a_proxys_word_for_no_certificate_is_no_failed_sign_in(open_ladr):
    ladr = open_ladr(trusted_proxies="127.0.0.1", proxy_client_certificates=True)
    for nobody in ("{http.request.tls.client.subject}", "(null)", ""):
        reply = Client(create_application(ladr.environments)).get(
            "/integration/api/v1/me",
            headers={"X-Client-Subject": nobody},
            environ_base={"REMOTE_ADDR": "127.0.0.1"},
        )
        assert reply.status_code == 401
    assert ladr.items("/audit/security", q="failed") == []


def test_one_browser_stays_signed_in_to_two_instances_on_one_host(serve, folder, tmp_path):
    copy, browser = shutil.copytree(folder, tmp_path / "copy"), requests.Session()
    users = {serve(): "rcc", serve(folder=copy): "ansp"}
    for server, user in users.items():
        token = csrf_token(browser.get(f"{server.url}/login").text)
        browser.post(f"{server.url}/login", {"username": user, "password": PASSWORD, "csrf_token": token})
    assert [f">{user}</a>" in browser.get(f"{one.url}/account").text for one, user in users.items()] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("typed", "status"),
    [
        ("1.2.840.113549.1.9.1=mcc@example.org,CN=Señal,O=Uno\\, SA", 201),
        ('E = MCC@example.org, cn = señal, O = "Uno,  SA"', 201),
        ("emailAddress=mcc@example.org,CN=Senal,O=Uno\\, SA", 401),
        ("emailAddress=mcc@example.org,O=Uno\\, SA,CN=Señal", 401),
        ("emailAddress=mcc@example.org,CN=Señal\\,O=Uno\\, SA", 401),
    ],
)
def test_a_subject_is_compared_as_a_name(open_ladr, typed, status):
    ladr = open_ladr(trusted_proxies="127.0.0.1", proxy_client_certificates=True)
    ladr.add_user("uplink", "demo-contributor-001", certificate_subject=typed)
    from_nginx = {"X-Client-Subject": "emailAddress=mcc@example.org,CN=Se\\C3\\B1al,O=Uno\\, SA"}
    client, where = Client(create_application(ladr.environments)), {"REMOTE_ADDR": "127.0.0.1"}
    reply = client.post(
        "/integration/api/v1/messages", data=message(), headers=from_nginx, environ_base=where
    )
    assert reply.status_code == status
