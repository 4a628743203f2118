"""What a workshop's laptop needs besides a server: its address, a certificate and a facilitator."""

import re
import socket
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import ifaddr

from ladr_lite.domain.errors import Conflict, InvalidInput
from ladr_lite.domain.people.accounts import CONTROL_KEY, Profile
from ladr_lite.formats.reading.text import quoted
from ladr_lite.services.accounts import certificates, entities, passwords, users
from ladr_lite.services.environment import Environment
from ladr_lite.services.operation.instance import keep_private

FACILITATOR = "facilitator"
_PASSWORD_FILE = "facilitator-password"
_CERTIFICATE_DAYS = 90
_DAYS_OF_A_WORKSHOP = 14
# The first letters of the adapters that containers and virtual machines add. No phone can reach those.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vmnet", "vboxnet", "vmware", "virtualbox", "hyper-v")


def local_addresses() -> dict[str, str]:
    """This computer's IPv4 addresses on which a room may be, each with the name of its network adapter."""
    found = {
        one.ip: adapter.nice_name
        for adapter in ifaddr.get_adapters()
        for one in adapter.ips
        if isinstance(one.ip, str)
        and not (ip_address(one.ip).is_loopback or ip_address(one.ip).is_link_local)
    }
    return {
        address: name for address, name in found.items() if not name.lower().startswith(_VIRTUAL)
    } or found


def host_in(address: str) -> str:
    host = address.strip().lower()
    with suppress(ValueError):
        if not (found := ip_address(host.strip("[]"))).is_unspecified:
            return str(found)
    if not re.fullmatch(r"(?=.*[a-z])[a-z0-9-]{1,63}(\.[a-z0-9-]{1,63})*", host):
        raise InvalidInput(
            f"--address: {quoted(address)} is not what a participant can open. Give only this computer's "
            "address "
            "or name, such as 192.168.1.10. The port goes in --port."
        )
    return host


def certificate_for(instance: Path, host: str) -> tuple[Path, Path]:
    """The certificate and its key. They stay while they fit, as a new one makes every browser warn."""
    public, private = instance / "workshop-certificate.pem", instance / "workshop-certificate-key.pem"
    if not (
        public.exists()
        and private.exists()
        and certificates.serves(public.read_bytes(), host, _DAYS_OF_A_WORKSHOP)
    ):
        hosts = dict.fromkeys((host, socket.gethostname(), "localhost", "127.0.0.1"))
        pem, key = certificates.self_signed(list(hosts), _CERTIFICATE_DAYS)
        public.unlink(missing_ok=True)
        keep_private(private, key.decode())
        public.write_bytes(pem)
    return public, private


def refuse_demo(environment: Environment) -> None:
    if any(user.demo for user in environment.directory().users.values()):
        raise Conflict(
            f"{environment.settings.instance} holds the demo, whose accounts share one password. "
            "Give the workshop a folder of its own with --instance."
        )


def facilitator_password(environment: Environment) -> str | None:
    """Makes the account if it is missing. None if its password has been changed since."""
    file = environment.settings.instance / _PASSWORD_FILE
    with environment.database.write() as connection:
        known = environment.directory(connection)
        if user := known.user_named(FACILITATOR):
            kept = file.read_text(encoding="utf-8").strip() if file.exists() else ""
            return kept if passwords.matches(known.credentials[user.id].password_hash, kept) else None
        password, key = passwords.generate(), entities.free_key(CONTROL_KEY, known.entities)
        form = entities.EntityForm(name="Exercise control", profile=Profile.FACILITATOR)
        entities.save(environment, connection, None, key, form)
        account = {"password_hash": passwords.hashed(password), "super_user": True}
        users.add(environment, connection, None, FACILITATOR, key, **account)
        keep_private(file, password + "\n")
    return password
