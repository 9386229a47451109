"""`lammps-ext saed`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lammps_ext.cli.outputs import writable
from lammps_ext.cli.shared import ListCommand, frames_of, output_option, snapshot_options, status_line

if TYPE_CHECKING:
    from lammps_ext.model.indexing import UnitCell
    from lammps_ext.model.pattern import Pattern
    from lammps_ext.model.snapshot import Snapshot

_SETTINGS = ("kmax", "zone", "dr_ewald", "c", "manual", "fit")


@click.command("saed", cls=ListCommand)
@snapshot_options
@click.option("--wavelength", type=float, metavar="L", help="The electrons' wavelength in Angstroms.")
@click.option("--kev", type=float, metavar="E", help="Their energy in keV, in place of the wavelength.")
@click.option("--elements", multiple=True, metavar="E...", help="One for each atom type. [from the file]")
@click.option("--kmax", type=float, default=1.7, metavar="K", help="The largest |K|, in 1/Angstrom. [1.7]")
@click.option("--zone", nargs=3, type=float, default=(1, 0, 0), metavar="H K L", help="0 0 0 takes all K. [1 0 0]")
@click.option("--dr-ewald", type=float, default=0.01, metavar="D", help="Half the slice's thickness. [0.01]")
@click.option("--c", nargs=3, type=float, default=(1, 1, 1), metavar="A B C", help="Scales the spacing. [1 1 1]")
@click.option("--manual", is_flag=True, help="Take --c as the spacing itself, in 1/Angstrom.")
@click.option("--fit", type=click.Choice(["best", "lammps"]), default="best", help="The scattering fit for K > 4.")
@click.option("--lattice", multiple=True, metavar="KIND A [C]", help="For hkl: fcc 3.52, hcp 3.21 5.21. [recognised]")
@click.option("--peaks", type=Path, metavar="FILE", callback=writable, help="Also write the peaks as CSV.")
@click.option("--profile", type=Path, metavar="FILE", callback=writable, help="Also the radial profile: .csv or .png.")
@output_option(".npz, .vtk or .png")
def command(
    output: Path,
    wavelength: float | None,
    kev: float | None,
    elements: tuple[str, ...],
    lattice: tuple[str, ...],
    peaks: Path | None,
    profile: Path | None,
    **more: Any,
) -> None:
    """Compute the electron diffraction pattern of a dump, data or other file, averaged over its frames."""
    from lammps_ext.export import saed as export
    from lammps_ext.export.formats import ending
    from lammps_ext.model.indexing import unit_cell
    from lammps_ext.styles.compute import Saed

    if (wavelength is None) == (kev is None):
        raise click.UsageError("give either --wavelength or --kev")
    settings = {"elements": elements or None} | {name: more.pop(name) for name in _SETTINGS}
    style = Saed(wavelength, **settings) if wavelength is not None else Saed.from_energy(kev or 0, **settings)  # type: ignore[arg-type]
    cell = unit_cell(" ".join(lattice)) if lattice else None
    ending(output, export.ENDINGS)
    ending(profile or ".csv", export.PROFILE_ENDINGS)

    def frames() -> Iterator[Snapshot]:
        for count, atoms in enumerate(frames_of(**more), 1):
            if count == 1:
                click.echo(f"{len(atoms):,} atoms; the pattern needs {style.cost(atoms.box, len(atoms))}")
            progress(f"frame {count}, step {atoms.step}")
            yield atoms

    with status_line() as progress:
        pattern = style.average(frames())
        progress(f"writing {output}")
        for write, path in [
            (export.write_pattern, output),
            (export.write_peaks, peaks),
            (export.write_profile, profile),
        ]:
            if path:
                write(pattern, path, cell)
    click.echo(repr(pattern)[1:-1])
    for line in _summary(pattern, cell):
        click.echo(f"  {line}")


def _summary(pattern: Pattern, given: UnitCell | None) -> Iterator[str]:
    """The lattice, and the innermost rings."""
    from lammps_ext.model.indexing import hkl_text

    rings, peaks = pattern.rings(given), pattern.peaks(lattice=given)
    if cell := pattern.cell(given):
        indexed = f"{sum(bool(peak.families) for peak in peaks)} of {len(peaks)} peaks"
        yield f"the {'given' if given else 'recognised'} lattice ({str(cell).replace('Å', 'Angstrom')}) fits {indexed}"
    nearest = [min(rings, key=lambda ring: abs(1 / ring.d - 1 / peak.d), default=None) for peak in peaks]
    for ring in rings[:8]:
        names = "".join(f" {{{hkl_text(family)}}}" for family in ring.families)
        yield f"d = {ring.d:.4f} Angstrom: " + (f"{nearest.count(ring)} peak(s){names}" if peaks else "a diffuse ring")
