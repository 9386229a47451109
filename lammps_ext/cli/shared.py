"""Options and displays that several subcommands have."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def _variables(context: click.Context, option: click.Parameter, pairs: tuple[tuple[str, str], ...]) -> dict[str, str]:
    if len(dict(pairs)) < len(pairs):
        raise click.BadParameter("a variable is given twice")
    return dict(pairs)


def _rank_counts(context: click.Context, option: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    if not all(word.strip().isdecimal() and int(word) > 0 for word in text.split(",")):
        raise click.BadParameter(f"expected numbers of ranks such as 1 or 1,2, found {text!r}")
    return [int(word) for word in text.split(",")]


def writable(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    """Refuse an output that cannot be written before the work is done, not after."""
    if path is not None and (path.is_dir() or not path.absolute().parent.is_dir()):
        raise click.BadParameter(f"{path} is a folder" if path.is_dir() else f"there is no folder {path.parent}")
    return path


variables_option = click.option(
    "--var", "variables", nargs=2, multiple=True, metavar="NAME VALUE", callback=_variables,
    help="Set an index variable, as lmp -var does.",
)  # fmt: skip
ranks_option = click.option("-n", "ranks", type=click.IntRange(min=1), default=1, metavar="RANKS", help="MPI ranks.")
rank_counts_option = click.option(
    "-n", "ranks", default="1", metavar="1,2", callback=_rank_counts, help="The numbers of MPI ranks to run on."
)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A function that shows what is going on, on a terminal. In a pipe it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda message: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("starting") as status:
        yield lambda message: status.update(Text(message, no_wrap=True, overflow="ellipsis"))
