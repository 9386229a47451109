"""`lammps-ext run`."""

from __future__ import annotations

from pathlib import Path

import click

from lammps_ext.cli.shared import INPUT_FILE, ranks_option, variables_option, writable


@click.command("run")
@click.argument("script", type=INPUT_FILE)
@ranks_option
@variables_option
@click.option("--log", type=Path, metavar="FILE", callback=writable, help="The log file, or none. [log.lammps]")
@click.option("--fast-saed", is_flag=True, help="Take the fast path for every compute saed and fix saed/vtk.")
@click.argument("flags", nargs=-1, metavar="[-- LAMMPS FLAGS]")
def command(
    script: Path, ranks: int, variables: dict[str, str], log: Path | None, fast_saed: bool, flags: tuple[str, ...]
) -> int:
    """Run an input script as lmp does, with LAMMPS's known faults mended."""
    from lammps_ext.session.scripts import run_script

    return run_script(script, ranks, variables, [*(["-log", str(log)] if log else []), *flags], fast_saed)
