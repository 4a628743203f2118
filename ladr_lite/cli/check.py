"""`ladr-lite check`"""

import json
import sys
from pathlib import Path

import click

from ladr_lite.cli import options
from ladr_lite.cli.messages import messages_in


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path), metavar="FILE..."
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each message.")
@options.instance
def check(files: tuple[Path, ...], as_json: bool, instance: Path) -> None:
    """Validate upload messages with no server. Exit 1 if any is refused.

    Only a server can also check the sender's code, duplicates, the track and a contributor's own codes.
    """
    from ladr_lite.domain.findings import Outcome
    from ladr_lite.formats.fixm.reply import finding_fields
    from ladr_lite.formats.fixm.schema import UploadSchema
    from ladr_lite.services.uploads.validate import check_alone
    from ladr_lite.settings import load_settings

    settings = load_settings(instance)
    schema, refused = UploadSchema(settings.schema_folder), False
    for name, body in messages_in(files):
        verdict = check_alone(body, schema, settings.rules)
        findings = [finding_fields(finding) for finding in verdict.findings]
        refused |= verdict.outcome is not Outcome.ACCEPTED
        if as_json:
            click.echo(
                json.dumps(
                    {
                        "file": name,
                        "outcome": verdict.outcome,
                        "message_id": verdict.message_id,
                        "findings": findings,
                    }
                )
            )
        else:
            click.echo(options.verdict_lines(name, verdict.outcome, findings))
    sys.exit(int(refused))
