"""`ladr-lite doctor`"""

import logging
import sys
from pathlib import Path

import click

from ladr_lite.cli import options


@click.command()
@options.instance
def doctor(instance: Path) -> None:
    """Check SpatiaLite, the databases, the areas and each channel. Exit 1 if any check fails."""
    from ladr_lite.services.operation.doctor import examine
    from ladr_lite.settings import load_settings

    logging.getLogger("ladr_lite.store").setLevel(logging.ERROR)  # the diagnosis says the same
    failed = False
    for diagnosis in examine(load_settings(instance)):
        click.echo(f"{diagnosis.level:<7}{diagnosis.subject}: {diagnosis.text}")
        failed |= diagnosis.level == "FAILED"
    sys.exit(int(failed))
