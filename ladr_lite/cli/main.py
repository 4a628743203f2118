"""The `ladr-lite` command. Each command imports what it needs when it runs, so `--help` is quick."""

import sys
from io import TextIOWrapper
from typing import Any

import click

from ladr_lite.cli import areas, check, data, doctor, follow, health, send, serve, simulate, verify, workshop
from ladr_lite.domain.errors import Refusal


class _Group(click.Group):
    def invoke(self, context: click.Context) -> Any:
        # On Windows, output to a file or a pipe is in a code page that lacks most letters.
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(context)
        except Refusal as refusal:
            complaint = str(refusal)
        except OSError as failure:
            if failure.filename is None:
                raise
            complaint = f"{failure.filename}: {failure.strerror}."
        click.echo(f"Error: {complaint}", err=True)
        sys.exit(2)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(package_name="ladr-lite")
def main() -> None:
    """A test Location of an Aircraft in Distress Repository (ICAO Doc 10150). Not for real distress.

    Exit codes: 0 done; 1 a message was refused or a check failed; 2 the command could not do its work.
    """


for command in (
    serve.demo, workshop.workshop, serve.serve, serve.certificate,
    check.check, send.send, follow.follow, simulate.simulate, verify.verify, areas.areas,
    data.backup, data.restore, data.start_empty, data.move, data.archive, data.password,
    doctor.doctor, health.health,
):  # fmt: skip
    main.add_command(command)
