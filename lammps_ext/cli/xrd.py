"""`lammps-ext xrd`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lammps_ext.cli.outputs import writable
from lammps_ext.cli.shared import ListCommand, frames_of, output_option, snapshot_options, status_line

if TYPE_CHECKING:
    from lammps_ext.model.indexing import UnitCell
    from lammps_ext.model.powder import Powder
    from lammps_ext.model.snapshot import Snapshot

_SETTINGS = ("wavelength", "two_theta", "c", "manual", "lp")
_LISTED = 12


@click.command("xrd", cls=ListCommand)
@snapshot_options
@click.option("--wavelength", type=float, required=True, metavar="L", help="In Angstroms: 1.5418 for Cu K-alpha.")
@click.option("--elements", multiple=True, metavar="E...", help="An atom or ion for each atom type. [from the file]")
@click.option(
    "--two-theta", nargs=2, type=float, default=(1, 179), metavar="MIN MAX", help="Degrees; radians up to pi. [1 179]"
)
@click.option("--c", nargs=3, type=float, default=(1, 1, 1), metavar="A B C", help="Scales the spacing. [1 1 1]")
@click.option("--manual", is_flag=True, help="Take --c as the spacing itself, in 1/Angstrom.")
@click.option("--lp/--no-lp", default=True, help="Apply the Lorentz-polarization factor. [on]")
@click.option("--fwhm", type=float, metavar="W", help="The width that a node gets, in degrees. [to suit the mesh]")
@click.option("--step", type=float, default=0.02, metavar="S", help="The width of a bin, in degrees. [0.02]")
@click.option("--lattice", multiple=True, metavar="KIND A [C]", help="For hkl: fcc 3.52, hcp 3.21 5.21. [recognised]")
@click.option("--peaks", type=Path, metavar="FILE", callback=writable, help="Also write the peaks as CSV.")
@output_option(".xy, .png or .npz")
def command(
    output: Path,
    elements: tuple[str, ...],
    fwhm: float | None,
    step: float,
    lattice: tuple[str, ...],
    peaks: Path | None,
    **more: Any,
) -> None:
    """Compute the X-ray powder pattern of a dump, data or other file, averaged over its frames."""
    from lammps_ext.export import xrd as export
    from lammps_ext.export.formats import ending
    from lammps_ext.model.indexing import unit_cell
    from lammps_ext.model.powder import check_widths
    from lammps_ext.styles.compute import Xrd

    style = Xrd(elements=elements or None, **{name: more.pop(name) for name in _SETTINGS})
    cell = unit_cell(" ".join(lattice)) if lattice else None
    check_widths(fwhm or 0, step, style.limits[1] - style.limits[0])
    ending(output, export.ENDINGS)

    def frames() -> Iterator[Snapshot]:
        for count, atoms in enumerate(frames_of(**more), 1):
            if count == 1:
                click.echo(f"{len(atoms):,} atoms; the pattern needs {style.cost(atoms.box, len(atoms))}")
            progress(f"frame {count}, step {atoms.step}")
            yield atoms

    with status_line() as progress:
        pattern = style.average(frames())
        progress(f"writing {output}")
        powder = pattern.powder(fwhm, step)
        export.write_pattern(pattern, output, powder, cell)
        if peaks:
            export.write_peaks(powder, peaks, cell)
    click.echo("\n".join([repr(pattern)[1:-1], *_summary(powder, cell)]))


def _summary(powder: Powder, given: UnitCell | None) -> Iterator[str]:
    """The lattice, and the highest peaks in the order of their angles."""
    from lammps_ext.model.indexing import hkl_text

    if cell := given or powder.lattice():
        yield f"the {'given' if given else 'recognised'} lattice: {str(cell).replace('Å', 'Angstrom')}"
    highest = sorted(powder.peaks(lattice=cell), key=lambda peak: -peak.height)[:_LISTED]
    if highest:
        yield "  2 theta   d (Angstrom)   height   hkl"
    for peak in sorted(highest):
        height, hkl = 100 * peak.height / highest[0].height, "/".join(map(hkl_text, peak.hkl))
        yield f"  {peak.two_theta:7.3f}   {peak.d:12.4f}   {height:6.1f}   {hkl}".rstrip()
