"""The operator's commands on a data folder. Like `serve`, they import the store only when they run."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import click

from app.cli.inputs import FILE, data_flag
from app.errors import Conflict, NotFound, Refusal
from app.timing import system_clock


@contextmanager
def _database_in(data: Path | None, *, must_exist: bool = True) -> Iterator[Path]:
    from app.settings import load_settings
    from app.store.database import FILE_NAME

    path = load_settings(data=data).data / FILE_NAME
    try:
        if must_exist and not path.exists():
            raise NotFound(f"There is no database at {path}. Name its folder with --data.")
        yield path
    except OSError as error:
        raise Refusal(f"{error.strerror}: {error.filename}") from None


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path), required=False)
@data_flag
def backup(file: Path | None, data: Path | None) -> None:
    """Copy the database to FILE, or into the data folder. The server may keep running."""
    from app.store import files

    with _database_in(data) as database:
        if file and file.exists():
            raise Conflict(f"{file} already exists.")
        file = file or files.backup_path(database, "backup")
        files.copy(database, file)
    click.echo(file)


@click.command()
@click.argument("file", type=FILE)
@data_flag
def restore(file: Path, data: Path | None) -> None:
    """Put a backup in the database's place. The database that was there is kept."""
    from app.store import files
    from app.store.migrate import readable_revision

    with _database_in(data, must_exist=False) as database:
        if not readable_revision(file):
            raise Refusal(f"{file} is empty.")
        database.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        kept = files.restore(file, database)
    click.echo(f"Restored. The database that was there is now {kept}" if kept else "Restored.")


@click.command()
@data_flag
def reset_password(data: Path | None) -> None:
    """Ask for a new password, and sign every browser out. Tokens keep working."""
    from app.services.access import passwords
    from app.services.context import Context

    with _database_in(data) as database:
        password = click.prompt("New password", hide_input=True, confirmation_prompt=True)
        with closing(Context.open(database.parent, system_clock)) as ctx:
            passwords.set_password(ctx, password)
    click.echo("The password was changed.")
