"""`ladr-lite workshop`"""

import re
import signal
import socket
import ssl
from contextlib import contextmanager
from types import SimpleNamespace
from urllib.parse import urlsplit

import click
import pytest
import requests
from click.testing import CliRunner

from ladr_lite.cli import workshop
from ladr_lite.services.operation import workshop_setup
from tests.support import peers
from tests.support.calls import csrf_token, eventually
from tests.support.forked import Forked
from tests.support.server import clean_environment, command


@contextmanager
def running(folder, address):
    """With no package index in reach."""
    log, nowhere = folder / f"{address}.log", f"http://127.0.0.1:{peers.free_port()}/"
    log.write_text("")
    variables = {
        name: value
        for name, value in clean_environment().items()
        if not name.startswith(("LADR_", "PIP_", "UV_"))
    }
    variables |= {"PIP_INDEX_URL": nowhere, "UV_DEFAULT_INDEX": nowhere, "PIP_NO_INDEX": "1"}
    words = ["workshop", "--address", address, "--port", "0"]
    process = Forked(words, cwd=folder, env=variables, stdout=str(log), stderr=str(log))
    try:
        eventually(lambda: "Ctrl+C" in log.read_text() or process.poll() is not None, 120)
        said, session = log.read_text(), requests.Session()
        session.trust_env, session.verify = False, str(folder / "instance/workshop/workshop-certificate.pem")
        url, password = re.search(r"Open (\S+)\n  Sign in as facilitator, password (\S+)", said).groups()
        yield SimpleNamespace(said=said, url=url, password=password, session=session)
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait(60)


def test_it_starts_with_no_internet_and_keeps_its_data_on_another_network(tmp_path):
    with running(tmp_path, "127.0.0.2") as first:
        assert first.url.startswith("https://127.0.0.2:") and "▄" in first.said
        assert "The world FIRs are missing" in first.said and "Demo" not in first.said
        auth, login = ("facilitator", first.password), f"{first.url}login"
        form = {
            "username": auth[0],
            "password": auth[1],
            "csrf_token": csrf_token(first.session.get(login).text),
        }
        page = first.session.post(login, form, headers={"Referer": login})
        assert page.url.endswith("/workshop") and "Import the roster" in page.text
        roster = b"name,organisation,role,FIR,group\nAna,Centre,RCC,MUFH,A"
        assert first.session.post(f"{first.url}api/v1/roster", roster, auth=auth).status_code == 201
    with running(tmp_path, "127.0.0.3") as second:
        # Like a phone that sleeps, it will not answer when the server closes.
        trust = ssl.create_default_context(cafile=second.session.verify)
        address = ("127.0.0.3", urlsplit(second.url).port)
        asleep = trust.wrap_socket(socket.create_connection(address), server_hostname=address[0])
        assert second.url.startswith("https://127.0.0.3:") and second.password == first.password
        wanted = {"scenario": "caribbean", "group": "A"}
        assert second.session.post(f"{second.url}api/v1/exercises", json=wanted, auth=auth).status_code == 201
    asleep.close()
    assert "ERROR" not in (tmp_path / "127.0.0.3.log").read_text()


def test_it_refuses_the_demos_folder_and_an_address_that_nobody_can_open(folder, world_wheel, tmp_path):
    (tmp_path / "firs.whl").write_bytes(world_wheel)
    command("areas", "fetch", "--wheel", tmp_path / "firs.whl", "--instance", folder)
    for address, why in (
        ("127.0.0.1", "holds the demo"),
        ("0.0.0.0", "not what a"),
        ("https://a:1", "--port"),
    ):
        ran = command("workshop", "--address", address, "--port", 0, "--instance", folder)
        assert ran.returncode == 2 and why in ran.stderr


@pytest.mark.parametrize(("typed", "said"), [("3\n2\n", "Chose 10.0.0.5"), ("", "--address 192.168.1.10")])
def test_it_asks_which_of_several_networks_the_room_is_on(typed, said):
    addresses = {"192.168.1.10": "wlan0", "10.0.0.5": "eth0"}
    ask = click.command()(lambda: click.echo(f"Chose {workshop.choose_address(addresses)}"))
    ran = CliRunner().invoke(ask, input=typed)
    assert "2. 10.0.0.5 (eth0)" in ran.output and said in f"{ran.output} {ran.exception}"


def test_a_certificate_stays_until_the_address_changes_or_it_is_nearly_out_of_date(tmp_path, clock):
    def made(host):
        return workshop_setup.certificate_for(tmp_path, host)[0].read_bytes()

    first = made("192.168.1.10")
    assert made("192.168.1.10") == first != (second := made("10.0.0.5"))
    clock.shift(80 * 86400)
    assert made("10.0.0.5") != second
