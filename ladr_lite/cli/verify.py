"""`ladr-lite verify`"""

import json
import sys
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ladr_lite.cli import options
from ladr_lite.domain.verification.mistakes import FLIGHT_MISTAKES, MISTAKES, RIGHT_SYSTEMS

if TYPE_CHECKING:
    from ladr_lite.services.accreditation.client import Client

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
@options.target
def verify(
    flight: bool,
    minutes: float,
    starts_in: float,
    fault: str | None,
    junit: Path | None,
    json_file: Path | None,
    target: options.Target,
) -> None:
    """Do a verification run as a reference contributor. Exit 1 if it fails."""
    from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor

    source_of = click.get_current_context().get_parameter_source
    if not flight and {source_of("minutes"), source_of("starts_in")} != {ParameterSource.DEFAULT}:
        raise click.UsageError("--minutes and --starts-in need --flight.")
    client = target.client()
    run = _fly(client, fault, minutes, starts_in) if flight else ReferenceContributor(client, fault).run()
    for check in run["checks"]:
        click.echo(f"{check['status']:<7} {check['code']}: {check['detail']}")
        for remark in check.get("remarks", ()):
            click.echo(f"        remark: {remark}")
    verdict = "was cancelled" if run["status"] == "cancelled" else run["status"]
    click.echo(f"The run {verdict}. Report: {client.environment_url}/runs/{run['id']}\n{run['disclaimer']}")
    if junit:
        junit.write_bytes(client.call("GET", f"/verification-runs/{run['id']}/junit.xml").content)
    if json_file:
        json_file.write_text(json.dumps(run, indent=1), encoding="utf-8")
    sys.exit(int(run["status"] != "passed"))


def _fly(client: "Client", mode: str | None, minutes: float, starts_in: float) -> dict[str, Any]:
    from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor

    def sleep(seconds: float) -> None:
        time.sleep(seconds)
        bar.update(max(0, int((datetime.now(UTC) - start).total_seconds()) - bar.pos))

    contributor = ReferenceContributor(client, mode, sleep=sleep)
    run = contributor.start_flight(minutes, starts_in)
    start = datetime.fromisoformat(run["truth"][0]["time"])
    click.echo(f"Watch it at {client.environment_url}/runs/{run['id']}")
    with click.progressbar(length=len(run["truth"]) - 1, label=f"Flying {run['aircraft']['address']}") as bar:
        return contributor.fly(run)
