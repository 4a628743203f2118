"""The commands that look after an instance's data."""

import json
from contextlib import closing
from pathlib import Path

import click

from ladr_lite.cli import options
from ladr_lite.domain.errors import InvalidInput, NotFound


@click.command()
@click.option("--to", type=options.FOLDER, help="Default: backups/manual in the instance.")
@options.only
@options.instance
def backup(to: Path | None, only: str | None, instance: Path) -> None:
    """Back up the databases. The server may keep running."""
    from ladr_lite.services.operation import backups

    for environment in options.environments(instance, only):
        click.echo(backups.take(environment, to or backups.folder(environment) / "manual"))


@click.command()
@click.argument("files", nargs=-1, required=True, type=options.EXISTING_FILE, metavar="FILE...")
@click.option("--env", "chosen", type=options.ENVIRONMENT, help="Default: the one in the file's name.")
@options.instance
def restore(files: tuple[Path, ...], chosen: str | None, instance: Path) -> None:
    """Replace an environment's database with a backup. Stop the server first.

    What is replaced is itself backed up, to backups/before-restore.
    """
    from ladr_lite.services.operation import backups
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.settings import load_settings

    names = [chosen or backups.environment_of(file) for file in files]
    if None in names:
        raise InvalidInput(
            f"The name of {files[names.index(None)]} does not say which environment it is from. Give --env."
        )
    if len(set(names)) < len(names):
        raise InvalidInput("Give one backup for each environment, or the last would replace the others.")
    settings = load_settings(instance)
    options.say_if_new(instance)
    environments = instances.environments(settings)
    with instances.lock_instance(settings, "Stop it before you restore."):
        for name, file in zip(map(str, names), files, strict=True):
            with closing(environments[name].database):
                replaced = backups.restore(environments[name], file)
            if (origin := backups.environment_of(file)) not in (None, name):
                click.echo(f"Warning: by its name this backup is of {origin}, whose accounts {name} now has.")
            click.echo(
                f"{name}: restored from {file}. " + (f"What it replaced is in {replaced}" if replaced else "")
            )


@click.command()
@click.option(
    "--env", "name", type=options.ENVIRONMENT, required=True, help="The one that has lost its database."
)
@options.instance
def start_empty(name: str, instance: Path) -> None:
    """Give an environment a new, empty database, in place of one that is missing or empty."""
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.settings import load_settings

    options.say_if_new(instance)
    environment = instances.environments(settings := load_settings(instance))[name]
    with instances.lock_instance(settings, "Stop it first."), closing(environment.database):
        remains = instances.start_empty(environment)
    click.echo(
        f"{name}: its database is new and empty." + (f" The old one's log is {remains}" if remains else "")
    )


@click.command()
@click.option("--integration", metavar="URL", help="The empty database for the integration environment.")
@click.option("--preprod", metavar="URL", help="The empty database for pre-production.")
@options.instance
def move(instance: Path, **urls: str | None) -> None:
    """Copy an instance, whole, to other databases, such as PostgreSQL. Stop the server first."""
    from ladr_lite.services.operation import backups, known_databases
    from ladr_lite.services.operation import instance as instances
    from ladr_lite.settings import load_settings

    if not any(urls.values()):
        raise click.UsageError("Give --integration, --preprod, or both.")
    instances.require_existing(settings := load_settings(instance))
    with instances.lock_instance(settings, "Stop it first, or what arrives meanwhile would be left behind."):
        environments = instances.open_environments(settings)
        moved = backups.move_all({environments[name]: url for name, url in urls.items() if url})
    for environment, counts in moved.items():
        name = environment.name
        known_databases.remember_move(environment, str(urls[name]))
        click.echo(f"{name}: copied {sum(counts.values()):,} rows, {counts['reports']:,} of them reports.")
        click.echo(f"  Now set LADR_{name.upper()}_DATABASE_URL to that URL. The old database is unchanged.")


@click.group()
def archive() -> None:
    """Archive old data, and read archives back."""


@archive.command("run")
@options.only
@options.instance
def run_archive(only: str | None, instance: Path) -> None:
    """Archive what is past its retention now. The server does this every hour."""
    from ladr_lite.services.operation import archives

    for environment in options.environments(instance, only):
        while file := archives.archive_batch(environment):
            click.echo(file)
        click.echo(f"{environment.name}: nothing more is due.")
        if waiting := archives.waiting_messages(environment):
            click.echo(f"  Messages that wait to be sent, and so keep their events: {waiting:,}")


@archive.command("read")
@click.argument("files", nargs=-1, required=True, type=options.EXISTING_FILE, metavar="FILE...")
@click.option("--table", help="Only this table's rows, such as reports or uploads.")
@click.option("--messages", type=options.FOLDER, help="Write the accepted uploads here, for 'send'.")
def read_archive(files: tuple[Path, ...], table: str | None, messages: Path | None) -> None:
    """Check archives against their checksums, and print their rows as lines of JSON."""
    from ladr_lite.services.operation import archives

    if messages:
        count = sum(archives.write_messages(file, messages) for file in files)
        click.echo(f"Wrote {count:,} messages to {messages}", err=True)
        return
    for record in archives.read(files, table):
        click.echo(json.dumps(record))


@click.command()
@click.argument("user")
@options.only
@options.instance
def password(user: str, only: str | None, instance: Path) -> None:
    """Give a user, such as admin, a new generated password, and print it."""
    from ladr_lite.services.accounts import own_password, passwords

    secret = passwords.generate()
    changed = [
        one.name
        for one in options.environments(instance, only)
        if own_password.set_from_console(one, user, secret)
    ]
    if not changed:
        raise NotFound(f"There is no user {user} in {instance}.")
    click.echo(f"The password of {user} in {' and '.join(changed)} is now {secret}")
