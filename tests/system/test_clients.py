"""Stock clients get the same answers from `serve` as from `app.py` under another server."""

import gzip
import json
import re
import shutil
import subprocess

import requests

from tests.support import peers
from tests.support.calls import PASSWORD
from tests.support.messages import edited, message
from tests.support.server import under_waitress

# What the server itself adds, and the length, which follows the times in the reply.
NOT_COMPARED = ("date", "server", "connection", "content-length")
USER = f"contributor-001:{PASSWORD}"


def _comparable(status, headers, body):
    kept = sorted((name.lower(), value) for name, value in headers if name.lower() not in NOT_COMPARED)
    return status, kept, re.sub(r"[-0-9a-f]{36}|[-\d]{10}T[:.\d]+Z", "", body)


def curl(url, body, *options):
    arguments = [peers.program("curl"), "-sSi", "--noproxy", "*", "--data-binary", "@-", *options, url]
    output = subprocess.run(arguments, input=body, capture_output=True, check=True).stdout.decode()
    head, _, text = re.sub(r"^HTTP/1.1 100 .*?\r\n\r\n", "", output, flags=re.S).partition("\r\n\r\n")
    first, *lines = head.split("\r\n")
    return int(first.split()[1]), [tuple(line.split(": ", 1)) for line in lines], text


def python(url, body, **headers):
    reply = requests.post(url, body, auth=("contributor-001", PASSWORD), headers=headers, timeout=60)
    return reply.status_code, reply.headers.items(), reply.text


def answers_of(site, bodies):
    url, sent = f"{site.url}/api/v1/messages", iter(bodies)
    answers = [
        # It offers to upgrade to HTTP/2, as Java's HttpClient does.
        curl(url, next(sent), "--http2", "-u", USER),
        curl(url, next(sent), "--http2", "-u", USER, "-H", "Transfer-Encoding: chunked"),
        curl(url, next(sent), "--http1.0", "-u", USER),
        curl(
            url,
            next(sent),
            "--anyauth",
            "-u",
            USER,
            "-H",
            "Expect: 100-continue",
            "-o",
            "/dev/null",
            "-w",
            "HTTP/1.1 %{http_code}",
        ),
        curl(url, next(sent), "-u", USER, "--request-target", url),
        python(url, gzip.compress(next(sent)), **{"Content-Encoding": "gzip"}),
        python(url, iter([next(sent)]), Accept="application/json;charset=UTF-8"),
        curl(url, bodies[0], "--http2", "-u", USER),
        curl(url, edited(">XLD<", ">X1<"), "--http2", "-u", USER),
        python(url, b" " * 300_000),
        python(url, iter([b" " * 100_000] * 60)),
        curl(url, bodies[0], "--http2"),
        curl(url, bodies[0], "--http2", "--oauth2-bearer", "wrong"),
    ]
    return [_comparable(*answer) for answer in answers]


def test_the_same_uploads_get_the_same_answers_from_serve_and_from_app_py(serve, folder, tmp_path):
    bodies = [message(address=f"D0000{number}") for number in range(7)]
    with under_waitress(shutil.copytree(folder, tmp_path / "other")) as other:
        theirs = answers_of(other, bodies)
        assert len(other.items("/events", "rcc")) == 7
    ours = answers_of(server := serve(), bodies)
    assert [status for status, _, _ in ours] == [*[201] * 7, 409, 400, 413, 413, 401, 401]
    assert ours == theirs
    assert len(server.items("/events", "rcc")) == 7
    assert "upgrade" not in server.output.lower()


def test_an_offer_to_upgrade_loses_no_other_body_either(server):
    client = f"contributor-001:{server.token('contributor-001')}"
    granted = curl(
        f"{server.url}/api/v1/oauth/token", b"grant_type=client_credentials", "--http2", "-u", client
    )
    bearer = json.loads(granted[2])["access_token"]
    assert (
        curl(f"{server.url}/api/v1/feedback", b'{"text": "Hello"}', "--http2", "--oauth2-bearer", bearer)[0]
        == 201
    )
