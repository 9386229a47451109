"""`lammps-ext molecule`."""

from __future__ import annotations

from pathlib import Path

import click

from lammps_ext.cli.outputs import WritingCommand, writable
from lammps_ext.cli.shared import INPUT_FILE


@click.group("molecule")
def command() -> None:
    """Inspect and convert molecule files."""


@command.command()
@click.argument("file", type=INPUT_FILE)
def info(file: Path) -> None:
    """Show a molecule's counts, charge and mass and the box it needs, or every problem in its file."""
    from lammps_ext.io import read_molecule
    from lammps_ext.styles.template_summary import summary
    from lammps_ext.verify.tables import format_table

    click.echo(format_table(summary(read_molecule(file))))


@command.command(cls=WritingCommand)
@click.argument("source", metavar="IN", type=INPUT_FILE)
@click.argument("target", metavar="OUT", type=Path, callback=writable)
@click.option("--molecule", "-m", "number", type=int, metavar="ID", help="From a data file, take this molecule only.")
@click.option("--atom-style", metavar="STYLE", help="The atom style of a data file that does not name it.")
def convert(source: Path, target: Path, number: int | None, atom_style: str | None) -> None:
    """Write a molecule or data file as a molecule file: JSON if OUT ends in .json, and else native."""
    from lammps_ext import Molecule, io
    from lammps_ext.io.molecule_native import IsDataFileError

    try:
        molecule = io.read_molecule(source)
    except IsDataFileError:
        molecule = Molecule.from_snapshot(io.read_data(source, atom_style), number)
        if molecule.molecules is not None:
            click.echo(f"note: all {molecule.molecules.max()} molecules were taken; --molecule ID takes one", err=True)
    else:
        if number is not None or atom_style:
            raise click.UsageError("--molecule and --atom-style are for data files")
    io.write_molecule(molecule, target)
