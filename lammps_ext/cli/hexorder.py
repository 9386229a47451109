"""`lammps-ext hexorder`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from lammps_ext.cli.shared import ListCommand, frames_of, output_option, snapshot_options, status_line


@click.command("hexorder", cls=ListCommand)
@snapshot_options
@click.option("--cutoff", type=float, metavar="R", help="Count the atoms nearer than R.")
@click.option("--types", multiple=True, metavar="1 2*4 ...", help="One value for each selection of neighbour types.")
@click.option("--nnn", type=int, metavar="K", help="Count the K nearest atoms. [6, if there is no cutoff]")
@click.option("--voronoi", is_flag=True, help="Count the Voronoi neighbours in the xy plane.")
@click.option("--weighted", is_flag=True, help="With --voronoi, weigh each neighbour by the length of the shared edge.")
@click.option("--degree", type=int, default=6, metavar="N", help="The symmetry to look for. [6]")
@click.option("--bonded", is_flag=True, help="Count the 1-2, 1-3 and 1-4 neighbours of a data file too.")
@output_option(".npz, .csv, .dump or .png")
def command(
    output: Path,
    cutoff: float | None,
    types: tuple[str, ...],
    nnn: int | None,
    voronoi: bool,
    weighted: bool,
    degree: int,
    bonded: bool,
    **source: Any,
) -> None:
    """Compute the hexatic order of each atom, in every frame of a dump, data or other file."""
    from lammps_ext.export.hexorder import write_hexorder
    from lammps_ext.styles.compute import HexOrder, HexOrderResult

    style = HexOrder(cutoff, types, nnn, degree, bonded, voronoi, weighted)
    summary = ""

    def results() -> Iterator[HexOrderResult]:
        nonlocal summary
        for count, atoms in enumerate(frames_of(**source), 1):
            progress(f"frame {count}, step {atoms.step}")
            result = style(atoms)
            summary = f"{count} frame(s) in {atoms.box.dimension}D; step {atoms.step}: {repr(result)[1:-1]}"
            yield result

    with status_line() as progress:
        write_hexorder(results(), output)
    click.echo(summary)
