"""`ladr-lite simulate`"""

import re
from pathlib import Path

import click

from ladr_lite.cli import options
from ladr_lite.cli.messages import Named, send_all
from ladr_lite.domain.errors import InvalidInput


@click.command()
@click.argument("scenario_name", metavar="[SCENARIO]", required=False)
@click.option(
    "--speed", type=click.FloatRange(1, 600), default=1, help="Seconds of flight for each real second."
)
@click.option("--out", type=options.FOLDER, help="Write the XML files here instead.")
@click.option("--contributor", help="The code to send under. Default: the account's own.")
@options.target
def simulate(
    scenario_name: str | None, speed: float, out: Path | None, contributor: str | None, target: options.Target
) -> None:
    """Play a scenario to a LADR, or write its messages to files.

    SCENARIO is a TOML file or the name of one that comes with LADR Lite; leave it out to list those.
    A --url that does not end in /integration or /preprod is taken as another LADR's upload address.
    """
    from ladr_lite.domain.exercises import simulator
    from ladr_lite.domain.thresholds import Rules
    from ladr_lite.formats.workshop.scenario import read_scenario
    from ladr_lite.services.workshop import scenarios, simulation

    shipped = scenarios.built_in()
    if scenario_name is None:
        for file in shipped.values():
            click.echo(f"{file.name:<24}{file.minutes:3.0f} min  {file.scenario.description}")
        return
    if Path(scenario_name).is_file():
        scenario = read_scenario(Path(scenario_name).read_bytes(), scenario_name)
    elif scenario_name in shipped:
        scenario = shipped[scenario_name].scenario
    else:
        raise InvalidInput(f"{scenario_name} is neither a file nor one of: {', '.join(shipped)}.")
    if not scenario.relays:
        raise InvalidInput(
            f"{scenario_name} uploads nothing. It is a drill in which an RCC gets only a SIT 185."
        )
    if contributor and not re.fullmatch("[0-9]{3}", contributor):
        raise InvalidInput("--contributor takes a code of three digits, such as 001.")

    if out:
        # 001 is the demo's, so the files upload as they are.
        bodies = simulation.all_at_once(simulation.under_code(scenario, contributor or "001"), Rules())
        if any(out.glob("*.xml")):
            raise InvalidInput(f"{out} already holds XML files. Choose an empty folder.")
        out.mkdir(parents=True, exist_ok=True)
        for number, body in enumerate(bodies, start=1):
            (out / f"{number:05d}.xml").write_bytes(body)
        click.echo(f"Wrote {len(bodies)} messages to {out}")
        return
    client = target.client(contributor)
    scenario = simulation.under_code(scenario, contributor or client.contributor_code())
    due = (
        Named(f"message {number}", body)
        for number, body in enumerate(simulation.as_they_fall_due(scenario, speed, Rules()), 1)
    )
    send_all(due, len(simulator.transmissions(scenario, Rules())), client.upload, quiet=True)
