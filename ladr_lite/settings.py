"""Settings (docs/settings.md): config.toml in the instance folder, overridden by LADR_* variables."""

import dataclasses
import logging
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, IPvAnyNetwork, SecretStr, create_model, model_validator

from ladr_lite import resources
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.thresholds import Rules
from ladr_lite.formats import redaction
from ladr_lite.formats.reading import fields, toml

ENVIRONMENTS = ("integration", "preprod")
SpatialiteUse = Literal["auto", "off", "required"]

_Count = Annotated[int, Field(gt=0, le=10**9)]
_Amount = Annotated[float, Field(gt=0, le=10**6)]
_WebAddress = Annotated[
    str,
    *fields.shaped(
        r"https?://\S+", "a web address", "https://ladr.example.org", lambda v: v.strip().rstrip("/")
    ),
]
_Prefix = Annotated[
    str, *fields.shaped(r"(/[A-Za-z0-9_.~-]+)*", "a path", "/ladr", lambda v: v.strip().rstrip("/"))
]


def sqlite_url(file: Path) -> str:
    """A folder's name may hold what has a meaning in a URL."""
    return "sqlite:///" + str(file).replace("%", "%25").replace("?", "%3F")


def _peer(url: SecretStr) -> SecretStr:
    if not url.get_secret_value().startswith(("http://", "https://")) or "@" not in url.get_secret_value():
        raise ValueError("write each peer as https://USER:TOKEN@HOST/ENVIRONMENT")
    return url


_Peers = Annotated[tuple[Annotated[SecretStr, AfterValidator(_peer)], ...], fields.Listed]
_RULE_FIELDS: dict[str, Any] = {
    rule.name: (_Count if rule.type is int else _Amount, rule.default) for rule in dataclasses.fields(Rules)
} | {"lowest_altitude_ft": (Annotated[float, Field(ge=-(10**6), le=0)], Rules().lowest_altitude_ft)}
if TYPE_CHECKING:
    _RuleSettings = fields.Form
else:
    _RuleSettings = create_model("_RuleSettings", __base__=fields.Form, **_RULE_FIELDS)


class Settings(_RuleSettings):
    instance: Path

    admin_password: SecretStr | None = None
    demo_password: SecretStr | None = None
    integration_database_url: SecretStr | None = None
    preprod_database_url: SecretStr | None = None
    spatialite: Annotated[SpatialiteUse, fields.AnyCase] = "auto"
    schema_folder: Path = resources.SCHEMAS

    public_url: _WebAddress | None = None
    path_prefix: _Prefix = ""
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], fields.Listed] = ()
    proxy_client_certificates: bool = False
    tls_certificate: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    trusted_ca: Path | None = None

    mail_server: str | None = None
    mail_port: int = Field(25, gt=0, lt=65536)
    mail_security: Annotated[Literal["none", "starttls", "tls"], fields.AnyCase] = "none"
    mail_username: str | None = None
    mail_password: SecretStr | None = None
    mail_sender: fields.Email = "ladr-lite@localhost"
    admin_email: fields.Email | None = None
    sms_url: SecretStr | None = None
    aftn_spool: Path | None = None
    aftn_originator: fields.AftnAddress = "ZZZZLADR"
    amqp_url: SecretStr | None = None
    amqp_address: str = "/queue/ladr.{environment}.{user}"
    integration_peers: _Peers = ()
    preprod_peers: _Peers = ()
    delivery_timeout_seconds: _Amount = 10
    delivery_give_up_hours: _Amount = 24
    heartbeat_minutes: _Amount = 10
    digest_minutes: _Amount = 15

    open_enrolment: bool | None = None
    require_flight_test: bool = False
    oidc_issuer: _WebAddress | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_name: str = "single sign-on"
    session_hours: _Amount = 12
    sign_in_failures: _Count = 10
    sign_in_window_minutes: _Amount = 5
    contributor_requests_per_minute: _Count = 120_000
    user_requests_per_minute: _Count = 12_000
    anonymous_requests_per_minute: _Count = 1_200
    clamd_address: str | None = None
    clamd_required: bool = False

    retention_days: float = Field(30, ge=30, le=36500)
    backup_minutes: float = Field(60, ge=0, le=10**6)
    backups_kept: _Count = 24
    tile_url: _WebAddress = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
    tile_attribution: str = "© OpenStreetMap contributors"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needs = {
            "tls_certificate": "tls_key",
            "tls_key": "tls_certificate",
            "tls_client_ca": "tls_certificate",
            "oidc_issuer": "oidc_client_id",
            "proxy_client_certificates": "trusted_proxies",
        }
        for setting, companion in needs.items():
            if getattr(self, setting) and not getattr(self, companion):
                raise ValueError(f"the setting {setting} needs {companion} too")
        if self.sms_url and "{to}" not in self.sms_url.get_secret_value():
            raise ValueError("the setting sms_url needs {to} where the telephone number goes")
        return self

    @cached_property
    def rules(self) -> Rules:
        return Rules(**{name: getattr(self, name) for name in _RULE_FIELDS})

    def database_url(self, environment: str) -> str:
        url: SecretStr | None = getattr(self, f"{environment}_database_url")
        return url.get_secret_value() if url else sqlite_url(self.instance / f"{environment}.sqlite")

    def without_secrets(self, text: str) -> str:
        """For what a library or another server says of a failure, which may repeat what it was given."""
        urls = [self.sms_url, self.amqp_url, *self.integration_peers, *self.preprod_peers]
        secrets = {one for url in urls if url for one in redaction.secrets_in(url.get_secret_value())}
        if password := self.mail_password and self.mail_password.get_secret_value():
            secrets |= {password, f"\0{self.mail_username}\0{password}"}  # the second for AUTH PLAIN
        if secret := self.oidc_client_secret and self.oidc_client_secret.get_secret_value():
            secrets |= {secret, f"{self.oidc_client_id}:{secret}"}
        return redaction.redacted(text, secrets)

    def seconds_to_wait(self, usual: float) -> float:
        """For a reply that may rightly take long: `usual`, unless the administrator has set the time-out."""
        is_set = "delivery_timeout_seconds" in self.model_fields_set
        return self.delivery_timeout_seconds if is_set else usual

    def peers(self, environment: str) -> list[str]:
        return [url.get_secret_value() for url in getattr(self, f"{environment}_peers")]


_PATHS = ("schema_folder", "tls_certificate", "tls_key", "tls_client_ca", "trusted_ca", "aftn_spool")


def load_settings(instance: Path, variables: Mapping[str, str] = os.environ) -> Settings:
    instance = instance.resolve()
    file = instance / "config.toml"
    try:
        document = toml.Document(file.read_bytes() if file.exists() else b"", file.name)
    except OSError as failure:
        raise InvalidInput(f"{file} cannot be read: {failure.strerror}.") from None

    if document.note:
        logging.getLogger(__name__).warning(document.note)
    values: dict[str, Any] = {}
    places: dict[object, str] = {}
    for key, value in document.values.items():
        # [mail] server = ... is the same as mail_server = ...
        entries = (
            {(key, name): item for name, item in value.items()}
            if isinstance(value, dict)
            else {(key,): value}
        )
        for location, item in entries.items():
            name = "_".join(location).replace("-", "_").removeprefix("ladr_")
            values[name] = instance / item if name in _PATHS and isinstance(item, str) else item
            places[name] = document.place(location)
    for name in Settings.model_fields:
        if text := variables.get(variable := f"LADR_{name.upper()}"):
            values[name], places[name] = text, variable
    return fields.parse(
        Settings, {**values, "instance": instance}, lambda at: places.get(at[0], "") if at else ""
    )
