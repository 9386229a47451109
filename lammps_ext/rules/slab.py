"""A slab that feels its own periodic images."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.reference.slab_images import dipole_coupling, lateral_coupling, longest_wave
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.long_range import SALT, CoulombSum, setting
from lammps_ext.rules.run import Run
from lammps_ext.rules.vacuum import Gap, vacuum_gaps
from lammps_ext.styles.kspace.solver import rms
from lammps_ext.styles.view import View

#: Images that are this many of the longest waves in the plane apart couple by a factor exp(-3 pi), or 8e-5.
_SAFE_DISTANCE = 1.5
_CORRECTION = "`boundary p p f` with `kspace_modify slab 3.0`"


@register_rule
class Slab(Rule):
    """A slab feels its periodic images through the vacuum.

    With `boundary p p p`, a slab's dipole M puts every charge in a false field 4 pi M / V, which more vacuum weakens
    only slowly. `kspace_modify slab` removes that field, but not the rest of the coupling, which falls off as
    exp(-2 pi gap / width): the usual factor of 3 is too little for a box that is much wider than it is high.

    The rule computes what the images add for the charges as the run begins. It speaks if the RMS force on a charge is
    a thousandth of that between two unit charges 1 Å apart (0.33 kcal/mol/Å, or 0.1 in lj units), which is about 1% of
    the force in a liquid, or if the energy for each charge is that force times 1 Å. A periodic box counts as a slab if
    exactly one axis has an empty layer.
    """

    id = "slab"
    example = f"""{SALT}
        set type 2 charge -1
        group cations type 1
        displace_atoms cations move 0 0 0.4 units box
        change_box all z final 0 30 units box
        kspace_style pppm 1e-4
        {{}}
        run 0
    """
    wrong = "change_box all boundary p p p"
    right = "change_box all boundary p p f\n        kspace_modify slab 3"

    def __init__(self) -> None:
        self._examined: set[tuple[object, ...]] = set()

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        coulomb, box = CoulombSum.of(view), view.atoms.box
        factor, origin = setting(view, "slab")
        key = run.origin, coulomb.command.origin, factor, box.periodic
        if key in self._examined:
            return
        self._examined.add(key)
        if all(box.periodic) and len(gaps := vacuum_gaps(view.atoms)) == 1:
            yield from self._uncorrected(coulomb, gaps[0])
        elif box.periodic == (True, True, False) and is_number(factor) and coulomb.name.startswith(("ewald", "pppm")):
            yield from self._too_thin(coulomb, to_float(factor), origin)

    def _uncorrected(self, coulomb: CoulombSum, gap: Gap) -> Iterator[Finding]:
        box = coulomb.view.atoms.box
        heights = (box.fractional(coulomb.sites())[:, gap.axis] - gap.middle) % 1 * box.widths[gap.axis]
        if effect := _effect(coulomb, *dipole_coupling(heights, coulomb.charges, box.volume)):
            remedy = "`boundary p p f`" if coulomb.name.startswith(("msm", "scafacos")) else _CORRECTION
            yield self.finding(
                coulomb.command.origin,
                f"{gap.fraction:.0%} of the box along {gap.axis_name} is vacuum, but {coulomb.name} repeats the slab "
                f"in that direction, and the field of its images {effect}.",
                f"Use {remedy}." if gap.axis_name == "z" else f"Turn the slab to face z, and use {remedy}.",
            )

    def _too_thin(self, coulomb: CoulombSum, factor: float, origin: str) -> Iterator[Finding]:
        box, sites = coulomb.view.atoms.box, coulomb.sites()
        plane, height = box.vectors[:2, :2], box.lengths[2]
        thickness, width = float(np.ptp(sites[coulomb.charges != 0, 2])), longest_wave(plane)
        enough = (thickness + _SAFE_DISTANCE * width) / height
        if not thickness / height < factor < enough:
            return
        coupling = coulomb.view.once(lambda: lateral_coupling(sites, coulomb.charges, plane, factor * height))
        if effect := _effect(coulomb, *coupling):
            yield self.finding(
                origin,
                f"`slab {factor:g}` leaves a gap of {factor * height - thickness:.3g} between the images of a slab "
                f"that is {width:.3g} wide, and their field {effect}.",
                f"Use `kspace_modify slab {max(math.ceil(enough), 3)}`.",
            )


def _effect(coulomb: CoulombSum, energy: float, forces: Floats) -> str:
    """What the images do, or "" if it does not matter. The arguments are for a Coulomb constant of 1."""
    charged = coulomb.charges != 0
    energy, force = coulomb.constant * energy, coulomb.constant * rms(forces[charged])
    if max(force, abs(energy) / charged.sum() / coulomb.angstrom) < coulomb.noticeable_force:
        return ""
    return f"changes the energy by {coulomb.energy_text(energy)} and the forces by {coulomb.force_text(force)} (RMS)"
