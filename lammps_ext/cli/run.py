"""`lammps-ext run`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path

import click

from lammps_ext.cli.outputs import WritingCommand, refuse_replacing, writable
from lammps_ext.cli.shared import INPUT_FILE, ignore_option, ranks_option, variables_option

_OUTPUT_FLAGS = {"-log": "the log", "-l": "the log", "-screen": "-screen", "-sc": "-screen"}


@click.command("run", cls=WritingCommand)
@click.argument("script", type=INPUT_FILE)
@ranks_option
@variables_option
@click.option("--log", type=Path, metavar="FILE", callback=writable, help="The log file, or none. [log.lammps]")
@click.option(
    "--fast-saed", is_flag=True, help="Take the fast path for every compute saed, compute xrd and fix saed/vtk."
)
@ignore_option
@click.argument("flags", nargs=-1, metavar="[-- LAMMPS FLAGS]")
def command(
    script: Path,
    ranks: int,
    variables: dict[str, str],
    log: Path | None,
    fast_saed: bool,
    ignore: tuple[str, ...],
    flags: tuple[str, ...],
) -> int:
    """Run an input script as lmp does, with LAMMPS's known faults mended."""
    from lammps_ext.session.scripts import run_script

    arguments = [*(["-log", str(log)] if log else []), *flags]
    refuse_replacing(_outputs(arguments), _inputs(script, variables, arguments))
    return run_script(script, ranks, variables, arguments, fast_saed, ignore)


def _outputs(flags: list[str]) -> dict[str, Path]:
    """The files that LAMMPS empties as it starts. The last flag of each kind counts."""
    names = {"the log": "log.lammps"}
    for flag, value in itertools.pairwise(flags):
        if flag in _OUTPUT_FLAGS:
            names[_OUTPUT_FLAGS[flag]] = value
    return {label: Path(name) for label, name in names.items() if name != "none"}


def _inputs(script: Path, variables: dict[str, str], flags: list[str]) -> Iterator[Path]:
    from lammps_ext.io.script_inputs import script_inputs

    values = {name: [value] for name, value in variables.items()}
    for place, flag in enumerate(flags[:-1]):
        if flag in ("-var", "-v"):
            values[flags[place + 1]] = list(itertools.takewhile(lambda word: word[:1] != "-", flags[place + 2 :]))
    yield from script_inputs(script, Path(), values, shell=False)  # a script may well copy or search its own log
