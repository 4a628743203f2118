"""The manual's advice, tried on the programs that it names. `make test-neighbours` runs it, as root."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
import tomllib
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest
import requests
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from proton.utils import BlockingConnection

from tests.channels.test_misbehaving_neighbours import SMS, diagnosis, notices, sent_once
from tests.docs.test_manual import examples
from tests.support import peers
from tests.support.calls import PASSWORD, eventually
from tests.support.server import Remote
from tests.system.test_transport import link_certificate, pems, upload_status  # noqa: F401


def from_manual(page, language, word, here):
    block = next(one for one in examples(page, language) if word in one)
    for documented, actual in here.items():
        assert documented in block
        block = block.replace(documented, str(actual))
    return block


def started(stack, folder, port, name, *arguments, **options):
    (folder / name).mkdir(exist_ok=True)
    program = peers.program(name, "/usr/lib/kannel/test")
    return stack.enter_context(peers.running([program, *map(str, arguments)], port, folder / name, **options))


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


def mailpit(stack, folder, *options):
    """Its SMTP port, and a function that lists what it holds."""
    smtp, web = peers.free_port(), peers.free_port()
    ports = ("--smtp", f"127.0.0.1:{smtp}", "--listen", f"127.0.0.1:{web}")
    started(
        stack, folder, smtp, "mailpit", *ports, "--disable-version-check", "--smtp-disable-rdns", *options
    )
    eventually(lambda: peers.is_listening(web))
    return smtp, lambda: requests.get(f"http://127.0.0.1:{web}/api/v1/messages").json()["messages"]


def test_mailpit_with_starttls_a_password_and_a_private_authority(open_ladr, stack, tmp_path, pems):  # noqa: F811
    (tmp_path / "users").write_text("ladr:señal+1\n")
    tls = ("--smtp-tls-cert", pems["server"], "--smtp-tls-key", pems["server"], "--smtp-require-starttls")
    port, held = mailpit(stack, tmp_path, *tls, "--smtp-auth-file", tmp_path / "users")
    chosen = {
        "mail_server": "127.0.0.1",
        "mail_port": port,
        "mail_security": "starttls",
        "mail_username": "ladr",
    }
    assert "set trusted_ca" in diagnosis(open_ladr(**chosen, mail_password="señal+1"), "email")[1]
    chosen["trusted_ca"] = pems["authority"]
    assert "Check mail_username" in diagnosis(open_ladr(**chosen, mail_password="wrong"), "email")[1]
    assert sent_once(open_ladr(**chosen, mail_password="señal+1")) == ("delivered", None)
    assert [one["To"][0]["Address"] for one in held()] == ["centre@example.org"]


@contextmanager
def postfix(port, onward, *settings):
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        (folder / "queue").mkdir()
        master = Path("/usr/share/postfix/master.cf.dist").read_text()
        (folder / "master.cf").write_text(re.sub(r"(?m)^smtp +inet", f"127.0.0.1:{port} inet", master))
        main = [
            *("compatibility_level=3.6", "myhostname=mail.example.net", "inet_interfaces=127.0.0.1"),
            *(f"queue_directory={folder}/queue", f"data_directory={folder}/data", "inet_protocols=ipv4"),
            *(
                f"relayhost=[127.0.0.1]:{onward}",
                "smtp_dns_support_level=disabled",
                "smtpd_peername_lookup=no",
            ),
            *("alias_maps=", f"maillog_file={folder}/log", f"maillog_file_prefixes={folder}", *settings),
        ]
        (folder / "main.cf").write_text("\n".join(main) + "\n")
        subprocess.run([peers.program("postconf"), "-c", folder, "-F", "*/*/chroot=n"], check=True)
        subprocess.run([peers.program("postfix"), "-c", folder, "start"], check=True)
        try:
            yield
        finally:
            subprocess.run([peers.program("postfix"), "-c", folder, "stop"], check=True)


@pytest.mark.parametrize(("rule", "code"), [("reject", "554 5.7.1"), ("defer", "454 4.7.1")])
def test_postfix_keeps_mail_waiting_until_it_may_relay(open_ladr, stack, tmp_path, clock, rule, code):
    (onward, held), port = mailpit(stack, tmp_path), peers.free_port()
    ladr = open_ladr(mail_server="127.0.0.1", mail_port=port)
    rules = f"smtpd_relay_restrictions=permit_mynetworks,{rule}_unauth_destination"
    with postfix(port, onward, rules, "mynetworks=127.0.0.2/32"):
        status, cause = sent_once(ladr)
        assert (status, code in cause, len(notices(ladr))) == ("pending", True, 1)
        assert diagnosis(ladr, "email")[0] == "FAILED"
    with postfix(port, onward, rules, "mynetworks=127.0.0.1/32"):
        clock.shift(5)
        ladr.deliver()
        assert (len(eventually(held)), diagnosis(ladr, "email")[0]) == (1, "ok")


def test_kannel_sends_one_whole_segment(open_ladr, stack, tmp_path, clock):
    admin, box, centre, web = (peers.free_port() for _ in range(4))
    (conf := tmp_path / "kannel.conf").write_text(
        f"group = core\nadmin-port = {admin}\nadmin-interface = 127.0.0.1\nadmin-password = x\n"
        f"smsbox-port = {box}\nsmsbox-interface = 127.0.0.1\nbox-allow-ip = 127.0.0.1\n\n"
        f"group = smsc\nsmsc = fake\nport = {centre}\nour-host = 127.0.0.1\nconnect-allow-ip = 127.0.0.1\n\n"
        f"group = smsbox\nbearerbox-host = 127.0.0.1\nsendsms-port = {web}\nsendsms-interface = 127.0.0.1\n"
        "global-sender = 10150\n\ngroup = sendsms-user\nusername = ladr\npassword = zq7\n"
    )
    started(stack, tmp_path, box, "bearerbox", conf)
    started(stack, tmp_path, web, "smsbox", conf)
    started(stack, tmp_path, web, "fakesmsc", "-H", "127.0.0.1", "-r", centre, "-m", 0, "1 2 text x")

    def opened(password):
        block = from_manual("channels", "toml", "sendsms", {"13013": web, "PASSWORD": password})
        return open_ladr(**tomllib.loads(block))

    wrong = opened("zq8")
    wrong.add("centre", "rcc", subscription=SMS)
    wrong.browser("centre").post("/account/language", {"language": "es"})
    wrong.send()
    wrong.deliver()
    (notice,) = notices(wrong)
    assert "Authorization failed" in notice and "zq8" not in notice
    clock.shift(5)
    opened("zq7").deliver()
    (row,) = (row for row in wrong.rows()["outbox"] if row["channel"] == "sms")
    log = tmp_path / "fakesmsc" / "peer.log"
    got = eventually(lambda: re.findall(r"Got message \d+: <(.*)>", log.read_text()))
    assert got == [f"10150 +15555550100 text {row['body']}"] and "PRUEBA" in row["body"]


def glewlwyd(stack, folder, port):
    with closing(sqlite3.connect(folder / "glewlwyd.db")) as database:
        database.executescript(Path("/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3").read_text())
    modules = {"user": "user", "client": "client", "user_auth_scheme": "scheme", "plugin": "plugin"}
    (folder / "glewlwyd.conf").write_text(
        f'port={port}\nbind_address="127.0.0.1"\nexternal_url="http://127.0.0.1:{port}"\napi_prefix="api"\n'
        'login_url="login.html"\nlog_mode="console"\ncookie_secure=0\nadmin_scope="g_admin"\n'
        + "".join(f'{name}_module_path="/usr/lib/glewlwyd/{path}"\n' for name, path in modules.items())
        + f'database={{type="sqlite3"; path="{folder}/glewlwyd.db"}}\n'
    )
    started(stack, folder, port, "glewlwyd", f"--config-file={folder}/glewlwyd.conf")


def test_glewlwyd_signs_in_with_a_secret_that_has_a_plus(serve, open_ladr, stack, tmp_path):
    port, secret = peers.free_port(), "a+b/c="
    api, key = f"http://127.0.0.1:{port}/api", rsa.generate_private_key(65537, 2048)
    chosen = {"oidc_issuer": f"{api}/oidc", "oidc_client_id": "ladr", "oidc_client_secret": secret}
    server, admin, browser = serve(**chosen), requests.Session(), requests.Session()
    glewlwyd(stack, tmp_path, port)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    plugin = {
        "iss": chosen["oidc_issuer"], "jwt-type": "rsa", "jwt-key-size": "256", "allow-non-oidc": False,
        "key": private.decode(),
        "cert": key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo).decode(),
        "access-token-duration": 600, "refresh-token-duration": 600, "code-duration": 600, "jwks-show": True,
        "auth-type-code-enabled": True, "auth-type-refresh-enabled": True, "pkce-allowed": True,
    }  # fmt: skip
    client = {
        "client_id": "ladr", "confidential": True, "password": secret, "authorization_type": ["code"],
        "redirect_uri": [f"{server.url}/login/oidc/callback"], "scope": [],
        "token_endpoint_auth_method": ["client_secret_basic"],
    }  # fmt: skip
    for session, method, path, body in (
        (
            admin,
            "POST",
            "/auth/",
            {"username": "admin", "password": "password"},
        ),  # as its new database has it
        (admin, "POST", "/mod/plugin/", {"module": "oidc", "name": "oidc", "parameters": plugin}),
        (admin, "POST", "/client/", client),
        (admin, "POST", "/user/", {"username": "ana", "password": PASSWORD, "scope": ["openid"]}),
        (browser, "POST", "/auth/", {"username": "ana", "password": PASSWORD}),
        (browser, "PUT", "/auth/grant/ladr", {"scope": "openid"}),
    ):
        reply = session.request(method, api + path, json=body)
        assert reply.ok, (path, reply.text)

    def sign_in():
        onward = browser.get(f"{server.url}/login/oidc?next=/account", allow_redirects=False)
        return browser.get(f"{onward.headers['Location']}&g_continue")

    unlinked = re.search(r"linked to (\w+)", sign_in().text)
    assert unlinked, server.output
    server.add_user("ana", "demo-rcc", oidc_subject=unlinked[1])
    assert ">ana</a>" in sign_in().text
    known = chosen | {"public_url": server.root}
    cases = (known, known | {"oidc_client_secret": "x"}, chosen)
    assert [diagnosis(open_ladr(**one), "OpenID")[0] for one in cases] == ["ok", "FAILED", "note"]


def test_caddy_passes_a_client_certificate_or_none(serve, stack, tmp_path, pems):  # noqa: F811
    port = peers.free_port()
    server = serve(trusted_proxies="127.0.0.1", proxy_client_certificates=True, path_prefix="/ladr")
    here = {
        "ladr.example.org {": f"localhost:{port} {{\nbind 127.0.0.1",
        "10150": server.port,
        "/etc/ladr/server.pem": pems["server"],
        "/etc/ladr/server.key": pems["server"],
        "/etc/ladr/clients.pem": pems["authority"],
    }
    top = "{\nadmin off\nauto_https off\nservers {\nprotocols h1 h2\n}\n}\n"
    (tmp_path / "Caddyfile").write_text(top + from_manual("deployment", "caddyfile", "tls", here))
    home = {"env": os.environ | {"HOME": str(tmp_path)}}
    started(stack, tmp_path, port, "caddy", "run", "--config", tmp_path / "Caddyfile", **home)
    site = Remote(f"https://localhost:{port}/ladr/integration", pems["authority"])
    link_certificate(site)
    assert upload_status(site, headers={"X-Client-Subject": "CN=uplink,OU=Test,O=Example"}) == 401
    assert upload_status(site, cert=pems["uplink"]) == 201
    assert site.items("/audit/security", q="failed") == []
    assert site.request("GET", "/ogc", cert=pems["uplink"]).json()["links"][0]["href"] == f"{site.url}/ogc"


@pytest.mark.parametrize("prefix", ["", "/ladr"])
def test_traefik_strips_a_prefix_that_every_link_has_once(serve, stack, tmp_path, prefix):
    port = peers.free_port()
    server = serve(trusted_proxies="127.0.0.1", path_prefix=prefix)
    (file := tmp_path / "ladr.yml").write_text(
        from_manual("deployment", "yaml", "routers", {"10150": server.port})
    )
    options = (f"--entrypoints.web.address=127.0.0.1:{port}", f"--providers.file.filename={file}")
    started(stack, tmp_path, port, "traefik", *options, "--global.checknewversion=false")
    site = Remote(f"http://127.0.0.1:{port}/ladr/integration")
    assert eventually(lambda: site.request("GET", "/")).url.startswith(f"{site.url}/login")
    assert site.get(f"/events/{site.send()}")["report_count"] == 1
    assert site.request("GET", "/inbox", headers=site.cookie("rcc"), allow_redirects=False).status_code == 200


def test_prometheus_scrapes_each_environment_with_its_own_token(server, stack, tmp_path):
    for name, site in (("integration", server), ("preprod", server.preprod)):
        site.add("watch", "monitor")
        (tmp_path / f"{name}.token").write_text(site.token("watch"))
    jobs = from_manual("deployment", "yaml", "scrape", {"/etc/ladr": tmp_path, "10150": server.port})
    (file := tmp_path / "prometheus.yml").write_text(f"global: {{scrape_interval: 1s}}\n{jobs}")
    port = peers.free_port()
    options = (f"--config.file={file}", f"--web.listen-address=127.0.0.1:{port}", "--storage.tsdb.path=data")
    started(stack, tmp_path, port, "prometheus", *options)

    def values(query):
        reply = requests.get(f"http://127.0.0.1:{port}/api/v1/query?query={quote(query)}")
        return [one["value"][1] for one in reply.json()["data"]["result"]] if reply.ok else []

    eventually(lambda: values("up") == ["1", "1"] and values("ladr_outbox_backlog") == ["0", "0"], 60)


def test_rabbitmq_4_needs_no_queue_declared(open_ladr, tmp_path, pems):  # noqa: F811
    tls_port = peers.free_port()
    tls = f"listeners.ssl.1 = 127.0.0.1:{tls_port}\nssl_options.verify = verify_none\n" + "".join(
        f"ssl_options.{name} = {pems[file]}\n"
        for name, file in (("certfile", "server"), ("keyfile", "server"), ("cacertfile", "authority"))
    )
    with peers.rabbitmq(tmp_path, home=Path(shutil.which("rabbitmq-server")).parent, more=tls) as port:
        eventually(lambda: peers.is_listening(tls_port))
        url, secured = (
            f"amqp://guest:guest@127.0.0.1:{port}/drills",
            f"amqps://guest:guest@localhost:{tls_port}/drills",
        )
        assert diagnosis(open_ladr(amqp_url=secured, trusted_ca=pems["authority"]), "amqp")[0] == "ok"
        assert "set trusted_ca" in diagnosis(open_ladr(amqp_url=secured), "amqp")[1]
        assert "the password" in diagnosis(open_ladr(amqp_url=url.replace(":guest", ":zq7")), "amqp")[1]
        assert "virtual host" in diagnosis(open_ladr(amqp_url=f"{url}-typo"), "amqp")[1]
        _, cause = sent_once(
            open_ladr(amqp_url=url, amqp_address="/exchanges/none/{user}"), channels=["amqp"]
        )
        assert "Check amqp_address" in cause and "RabbitMQ 3" not in cause
        ladr = open_ladr(amqp_url=url)
        eventually(lambda: ladr.deliver() or ladr.inbox("centre")[0]["status"] == "delivered")
    eventually(lambda: not peers.is_listening(port))
    with peers.rabbitmq(tmp_path, port, home=Path(shutil.which("rabbitmq-server")).parent):
        connection = BlockingConnection(url.removesuffix("/drills"), timeout=30, virtual_host="vhost:drills")
        assert connection.conn.remote_properties["version"].startswith("4.")
        received = connection.create_receiver("/queues/ladr.integration.centre").receive(30)
        connection.close()
    assert json.loads(received.body)["topic"] == "notification"
