"""`ladr-lite verify`"""

import json
import sys
from pathlib import Path

import click

from ladr_lite.cli import options
from ladr_lite.domain.verification.mistakes import MISTAKES

_OUTPUT = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.option(
    "--fault", type=click.Choice(list(MISTAKES)), help="Commit this one mistake, to see its check fail."
)
@click.option("--junit", type=_OUTPUT, help="Write the report here as JUnit XML.")
@click.option("--json", "json_file", type=_OUTPUT, help="Write the report here as JSON.")
@options.target
def verify(fault: str | None, junit: Path | None, json_file: Path | None, target: options.Target) -> None:
    """Do a verification run as a reference contributor. Exit 1 if it fails."""
    from ladr_lite.services.accreditation.reference_contributor import ReferenceContributor

    client = target.client()
    run = ReferenceContributor(client, fault).run()
    for check in run["checks"]:
        click.echo(f"{check['status']:<7} {check['code']}: {check['detail']}")
    click.echo(
        f"The run {run['status']}. Report: {client.environment_url}/runs/{run['id']}\n{run['disclaimer']}"
    )
    if junit:
        junit.write_bytes(client.call("GET", f"/verification-runs/{run['id']}/junit.xml").content)
    if json_file:
        json_file.write_text(json.dumps(run, indent=1), encoding="utf-8")
    sys.exit(int(run["status"] != "passed"))
