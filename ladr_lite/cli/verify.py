"""`ladr-lite verify`"""

import json
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ladr_lite.cli import options
from ladr_lite.domain.verification.mistakes import FLIGHT_MISTAKES, MISTAKES, RIGHT_SYSTEMS

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor

_OUTPUT = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.option("--flight", is_flag=True, help="Do the flight test, in real time, instead of the quick run.")
@click.option("--minutes", type=click.FloatRange(3, 60), default=10, help="The length of the flight.")
@click.option("--starts-in", type=click.FloatRange(0, 3600), default=3, help="Seconds until it starts.")
@click.option(
    "--mode",
    "--fault",
    "fault",
    type=click.Choice(list(RIGHT_SYSTEMS | MISTAKES | FLIGHT_MISTAKES)),
    help="Act this system: a right one, or one with a single mistake.",
)
@click.option("--junit", type=_OUTPUT, help="Write the report here as JUnit XML.")
@click.option("--json", "json_file", type=_OUTPUT, help="Write the report here as JSON.")
@click.option("--evidence", type=_OUTPUT, help="Write the evidence for an authority here, as a ZIP.")
@click.option("--system-name", help="The name of the system that is tested, for the report.")
@click.option("--system-version", help="The version of that system.")
@options.target
def verify(
    flight: bool,
    minutes: float,
    starts_in: float,
    fault: str | None,
    junit: Path | None,
    json_file: Path | None,
    target: options.Target,
    evidence: Path | None = None,
    system_name: str | None = None,
    system_version: str | None = None,
) -> None:
    """Do a verification run as a reference contributor. Exit 1 if it fails."""
    from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor

    source_of = click.get_current_context().get_parameter_source
    if not flight and {source_of("minutes"), source_of("starts_in")} != {ParameterSource.DEFAULT}:
        raise click.UsageError("--minutes and --starts-in need --flight.")
    client = target.client()
    contributor = partial(
        ReferenceContributor, client, fault, system_name=system_name, system_version=system_version
    )
    run = _fly(contributor, client.environment_url, minutes, starts_in) if flight else contributor().run()
    for check in run["checks"]:
        click.echo(f"{check['status']:<7} {check['code']}: {check['detail']}")
        for remark in check.get("remarks", ()):
            click.echo(f"        remark: {remark}")
    verdict = "was cancelled" if run["status"] == "cancelled" else run["status"]
    ending = run["void_reason"] if verdict == "void" else f"The run {verdict}."
    click.echo(f"{ending} Report: {client.environment_url}/runs/{run['id']}\n{run['disclaimer']}")
    if junit:
        junit.write_bytes(client.call("GET", f"/verification-runs/{run['id']}/junit.xml").content)
    if json_file:
        json_file.write_text(json.dumps(run, indent=1), encoding="utf-8")
    if evidence:
        archive = client.call("GET", f"/verification-runs/{run['id']}/evidence.zip").content
        evidence.write_bytes(archive)
        click.echo(f"The evidence is in {evidence}. Its SHA-256 checksum is {sha256(archive).hexdigest()}.")
    sys.exit(int(run["status"] != "passed"))


def _fly(
    new_contributor: Callable[..., "ReferenceContributor"], url: str, minutes: float, starts_in: float
) -> dict[str, Any]:
    def sleep(seconds: float) -> None:
        time.sleep(seconds)
        bar.update(max(0, int((datetime.now(UTC) - start).total_seconds()) - bar.pos))

    contributor = new_contributor(sleep=sleep)
    run = contributor.start_flight(minutes, starts_in)
    start = datetime.fromisoformat(run["truth"][0]["time"])
    click.echo(f"Watch it at {url}/runs/{run['id']}")
    with click.progressbar(length=len(run["truth"]) - 1, label=f"Flying {run['aircraft']['address']}") as bar:
        return contributor.fly(run)
