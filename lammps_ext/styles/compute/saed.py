"""compute saed."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, LammpsWarning
from lammps_ext.model import scattering
from lammps_ext.model.arrays import Array, Floats, floats
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.model.mesh import Mesh
from lammps_ext.model.pattern import Pattern
from lammps_ext.reference import saed as plain
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.diffraction import Diffraction, mesh_basis, sample, spacings, squared
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import Expected, View

#: The direct sum is taken over at most about this many atoms times nodes.
BUDGET = 30_000_000
#: As a fraction of the strongest intensity. The fast path is built for a tenth of it.
SAED_TOLERANCE = 1e-9
#: LAMMPS's table differs from the published one in a last digit for these elements and fits (coarse or not).
_MISPRINTS = {("Rb", False), ("Cs", False), ("Ra", True)}
_MISPRINT_SIZE = 3e-6


@register("saed")
@dataclass(frozen=True)
class Saed(Diffraction[Pattern]):
    """Electron diffraction: I(K) = |sum over atoms of f(|K| / 2) exp(2 pi i K.r)|^2 / N, on a mesh of nodes K.

    `wavelength` is in Angstroms. `elements` has a symbol for each atom type, or is None to take them from a snapshot.
    The nodes have |K| < `kmax` and lie within `dr_ewald` of the Ewald sphere of a beam along `zone`; the zone (0, 0, 0)
    takes the whole sphere. Their spacing is `c` over the box's length, or with `manual` `c` itself.

    `fit="lammps"` takes the coarser scattering fit at every node once kmax > 4, as LAMMPS does. With `fast`, the
    command has the package's fast path stand in for LAMMPS's compute.

    >>> from lammps_ext import crystals
    >>> pattern = Saed(0.0251, ["Ni"], zone=(0, 0, 1))(crystals.fcc(3.52).build(4))
    >>> round(pattern.peaks()[0].d, 3)
    1.76
    """

    kmax: float = 1.7
    zone: Sequence[float] = (1.0, 0.0, 0.0)
    dr_ewald: float = 0.01
    c: Sequence[float] = (1.0, 1.0, 1.0)
    manual: bool = False
    echo: bool = False
    fit: str = "best"
    fast: bool = False

    keywords: ClassVar = {"Kmax": ("kmax", 1), "Zone": ("zone", 3), "dR_Ewald": ("dr_ewald", 1), "c": ("c", 3)}
    element = staticmethod(scattering.element)

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, **{name: real(name, getattr(self, name), 0, strict=True) for name in ("kmax", "dr_ewald")})
        settle(self, zone=tuple(real("zone", z) for z in floats("zone", self.zone, (3,)).tolist()))
        settle(self, c=spacings(self.c))
        if self.kmax > 2 * scattering.COARSE_LIMIT:
            raise InputError(f"kmax is {self.kmax:g}, but the scattering factors end at 12 per Angstrom")
        if self.fit not in ("best", "lammps"):
            raise InputError(f"fit must be 'best' or 'lammps', not {self.fit!r}")

    @classmethod
    def from_energy(cls, kev: float, elements: Sequence[str] | None = None, **settings: Any) -> Self:
        """With the beam's energy in keV in place of its wavelength."""
        return cls(scattering.electron_wavelength(real("the beam energy", kev, 0, strict=True)), elements, **settings)

    def words(self) -> tuple[Word, ...]:
        return self.command_words("Kmax", self.kmax, "Zone", *self.zone, "dR_Ewald", self.dr_ewald, "c", *self.c)

    @property
    def economies(self) -> str:
        return "lower kmax, raise c, or " + ("narrow dr_ewald" if any(self.zone) else "choose a zone")

    @property
    def coarse(self) -> bool:
        """Whether the coarser scattering fit is used everywhere."""
        return self.fit == "lammps" and self.kmax > 2 * scattering.FINE_LIMIT

    def mesh(self, box: Box) -> Mesh:
        radius, (x, y, z) = 1 / self.wavelength, self.zone
        centre = np.array(self.zone) * (radius / math.sqrt(x * x + y * y + z * z)) if any(self.zone) else None
        return Mesh(mesh_basis(box, self.c, self.manual), self.kmax, centre, radius, self.dr_ewald)

    def fast_amplitudes(self, mesh: Mesh, indices: Array, positions: Mapping[str, Floats], whole: bool) -> Array:
        from lammps_ext.fast.saed import amplitudes

        return amplitudes(indices, mesh.basis, positions, self.coarse, symmetric=whole and not any(self.zone))

    def plain_amplitudes(self, k: Floats, positions: Mapping[str, Floats]) -> Array:
        return plain.amplitudes(k, positions, self.coarse)

    def pattern(self, mesh: Mesh, indices: Array, amplitude: Array, count: int) -> Pattern:
        intensity = squared(amplitude, count)
        return Pattern(
            indices, mesh.basis, intensity, self.kmax, tuple(self.zone) if any(self.zone) else None, 1, amplitude
        )

    @classmethod
    def of_script(cls, definition: Definition, view: View) -> Self:
        style = cls.from_words(definition.arguments, definition.id, definition.group, view.atoms.ntypes)
        if "dR_Ewald" not in definition and any(style.zone):
            style = replace(style, dr_ewald=float(definition.modified("dR_Ewald") or style.dr_ewald))
        return replace(style, fit="best" if view.is_stand_in(definition.id) else "lammps")

    def expected(self, view: View) -> list[Expected]:
        ours, group = view.is_stand_in(self.id), view.group(self.group)
        if not ours and any(fix.style == "saed/vtk" and fix.arguments[1] != "1" for fix in view.script.fixes.values()):
            view.evaluate_again()  # that fix divides the compute's own values; the session has warned
        values, defined_in = view.output("compute", self.id, "vector"), view.when_defined("compute", self.id).box
        indices = view.once(lambda: plain.nodes(self.mesh(defined_in)))
        count = Expected(len(indices), max(len(indices), 1), quantity="nodes", tolerance=0, lammps=len(values))
        if len(values) != len(indices) or not len(values):
            return [count]
        rows, notes = sample(values, int(group.sum()), BUDGET)
        tolerance = SAED_TOLERANCE
        if not ours and (odd := sorted(name for name in self.elements or () if (name, self.coarse) in _MISPRINTS)):
            notes.append(
                f"LAMMPS's scattering factor for {odd[0]} differs from the published one in a last digit, "
                "which the tolerance allows"
            )
            tolerance += _MISPRINT_SIZE
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LammpsWarning)  # the session warned of the units when it met the command
            seen = view.atoms if ours else view.atoms.replace(box=defined_in)
            reference = view.once(lambda: self.reference(seen, group, indices[rows]).intensity)
        intensity = Expected(
            reference,
            float(reference.max()),
            quantity="intensity",
            tolerance=tolerance,
            rows=("node", indices[rows]),
            lammps=values[rows],
            note="; ".join(notes),
        )
        return [count, intensity]
