"""`planloop dead-letters`: the messages that were set aside."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planloop._problems import NotFound, Refused
from planloop_cli import flags, output
from planloop_cli.commands import up

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from planloop._storage.tables import DeadLetter

LetterId = Annotated[str, typer.Argument(metavar="ID", help="As `list` shows it.")]

_COLUMNS = ("letter_id", "service", "plant", "stream", "seq", "set_aside_at", "reason")


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="List the messages that were set aside, and send them again.")
    group.command("list")(list_letters)
    group.command()(resend)
    group.command()(discard)
    app.add_typer(group, name="dead-letters", no_args_is_help=True)


def list_letters(data: up.Data = None, as_json: flags.AsJson = False) -> None:
    """Show each with its reason; with --json, also the message itself."""
    from planloop._delivery import dead_letters
    from planloop_cli.databases import used_databases

    rows = []
    with used_databases(up.settings_from(data)) as databases:
        for database in databases:
            with database.engine.connect() as db:
                rows += [
                    letter.model_dump()
                    | {
                        "service": database.service,
                        "set_aside_at": f"{letter.set_aside_at:%Y-%m-%dT%H:%M:%SZ}",
                        "body": letter.body.decode(errors="replace"),
                    }
                    for letter in dead_letters.read(db)
                ]
    if as_json:
        output.print_json(rows)
    elif rows:
        output.print_table(_COLUMNS, [[row[column] for column in _COLUMNS] for row in rows])
    else:
        output.say("No message has been set aside.")


def resend(letter_id: LetterId, data: up.Data = None) -> None:
    """Have its service try it again. If it fails again, it is back in the list."""
    from planloop._delivery import dead_letters, keys

    with _found(letter_id, data) as (db, letter):
        if letter.seq is None and letter.stream != keys.INTAKE:
            raise Refused(f"no service wrote {letter_id}, so it can only be discarded")
        dead_letters.ask_to_resend(db, letter_id)
    output.say(f"{letter_id} will be sent again within seconds, or when its service next runs.")


def discard(letter_id: LetterId, data: up.Data = None) -> None:
    """Take it off the list for good."""
    from planloop._delivery import dead_letters

    with _found(letter_id, data) as (db, _):
        dead_letters.discard(db, letter_id)
    output.say(f"{letter_id} is discarded.")


@contextmanager
def _found(letter_id: str, data: Path | None) -> Iterator[tuple["Connection", "DeadLetter"]]:
    from planloop._delivery import dead_letters
    from planloop_cli.databases import used_databases

    with used_databases(up.settings_from(data)) as databases:
        for database in databases:
            with database.engine.begin() as db:
                for letter in dead_letters.read(db):
                    if letter.letter_id == letter_id:
                        yield db, letter
                        return
    raise NotFound(f"there is no dead letter {letter_id!r}")
