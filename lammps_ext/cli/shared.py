"""Options and displays that several subcommands have."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from lammps_ext.cli.outputs import OTHER_INPUTS, WritingCommand, writable

if TYPE_CHECKING:
    from lammps_ext.model.snapshot import Snapshot

_F = TypeVar("_F", bound=Callable[..., Any])

#: Stands before the words of each `--sweep`, which would otherwise run together.
LIST_START = "\0"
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


variables_option = click.option(
    "--var", "variables", nargs=2, multiple=True, metavar="NAME VALUE", callback=_variables,
    help="Set an index variable, as lmp -var does.",
)  # fmt: skip
ignore_option = click.option(
    "--ignore", multiple=True, metavar="ID,...", help="Silence the findings of these rules. See `lammps-ext rules`."
)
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


class ListCommand(WritingCommand):
    """A command whose options of many values take them as `--types 1 2 3`, up to the next option."""

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        options = {name: option for option in self.get_params(context) for name in option.opts if name.startswith("-")}
        spread: list[str] = []
        listing, values = "", 0
        for word in args:
            if word.partition("=")[0] in options or word.startswith("--"):
                option = options.get(word)
                takes_list = option and option.multiple and option.nargs == 1 and word != "--ignore"
                listing, values = word if takes_list else "", 0
                spread += [word, LIST_START, word] if word == "--sweep" else [word]
            else:
                spread += [listing, word] if listing and values else [word]
                values += 1
        return super().parse_args(context, spread)


def output_option(formats: str) -> Callable[[_F], _F]:
    return click.option(
        "-o", "--output", required=True, type=Path, metavar="OUT", callback=writable, help=f"The result: {formats}."
    )


def snapshot_options(function: _F) -> _F:
    """The argument FILE, and the options that say how to read it. `frames_of` takes them."""
    sides = click.Choice(["p", "f", "s", "m"])
    for decorate in [
        click.option(
            "--dimension", type=click.IntRange(2, 3), metavar="2|3", help="[2 if the atoms lie flat in a thin box]"
        ),
        click.option(
            "--boundary", nargs=3, type=sides, metavar="X Y Z", help="p or f for each axis. [p p p for a data file]"
        ),
        click.option("--atom-style", metavar="STYLE", help="The atom style of a data file that does not name it."),
        click.option("--frame", type=int, metavar="N", help="Take one frame only: 0 is the first and -1 the last."),
        click.argument("file", type=INPUT_FILE),
    ]:
        function = decorate(function)
    return function


def frames_of(
    file: Path,
    frame: int | None,
    atom_style: str | None,
    boundary: tuple[str, ...] | None,
    dimension: int | None,
) -> Iterable[Snapshot]:
    from lammps_ext.io.snapshots import read_frames, read_snapshot

    periodic = [side == "p" for side in boundary] if boundary else None
    if frame is None:
        return read_frames(file, atom_style, periodic, dimension)
    return [read_snapshot(file, frame, atom_style, periodic, dimension)]


def _load_styles(context: click.Context, parameter: click.Parameter, paths: tuple[Path, ...]) -> None:
    import runpy

    context.meta[OTHER_INPUTS] = paths
    for path in paths:
        try:
            runpy.run_path(str(path), run_name=path.stem)
        except Exception as error:
            raise click.BadParameter(f"{path} fails with {type(error).__name__}: {error}") from None


styles_option = click.option(
    "--styles",
    type=INPUT_FILE,
    multiple=True,
    metavar="FILE.py",
    callback=_load_styles,
    expose_value=False,
    help="Run a Python file that registers references or rules of your own.",
)
