"""compute xrd."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, LammpsWarning, NotModelledError
from lammps_ext.model import xray
from lammps_ext.model.arrays import Array, Floats, floats
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.model.mesh import Mesh
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.xrd_pattern import XrdPattern, sines
from lammps_ext.reference import saed as plain
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.compute.diffraction import Diffraction, mesh_basis, sample, spacings, squared
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

#: The direct sum is taken over at most about this many atoms times nodes.
BUDGET = 30_000_000
#: As a fraction of the strongest intensity.
XRD_TOLERANCE = 1e-9
#: FINUFFT's error follows the direct beam and the Bragg peaks, which a range of angles may leave out.
_ACCURACY = 1e-12
#: So many nodes are weighed at once, which keeps them in the cache.
_BLOCK = 16_384
#: Beyond this sin theta, which is 2 theta = 179.5 degrees, rounding in |K| shows in the angle and in Lp.
_BACKWARDS = math.sin(math.radians(179.5 / 2))
#: LAMMPS's factors for these are not those of the International Tables. They explain a difference, and excuse none.
OTHER_FACTORS = ("Li", "Li1+", "O1-", "Co", "Sr2+", "Y3+", "Ru", "Tm", "Tl3+", "Bi5+")


@register("xrd")
@dataclass(frozen=True)
class Xrd(Diffraction[XrdPattern]):
    """X-ray diffraction: I(K) = Lp |sum over atoms of f(|K| / 2) exp(2 pi i K.r)|^2 / N, on a mesh of nodes K.

    A node scatters by 2 theta, with sin theta = wavelength |K| / 2. Lp = (1 + cos^2 2 theta) / (cos theta sin^2 theta).

    Parameters
    ----------
    wavelength
        In Angstroms.
    elements
        An atom or ion, such as "Fe" or "Fe3+", for each atom type. By default they are taken from a snapshot.
    two_theta
        The range of the nodes, (1, 179) by default. It is in degrees, or as in LAMMPS in radians if it ends at pi or
        below.
    c, manual
        The spacing of the nodes is `c`, (1, 1, 1) by default, over the box's length. With `manual` it is `c` itself,
        in 1/Angstrom.
    lp
        Whether the Lorentz-polarization factor is applied, as it is by default.
    echo
        Has LAMMPS print its progress.
    fast
        Has the package's fast path stand in for LAMMPS's compute in a simulation.

    Examples
    --------
    >>> from lammps_ext import crystals
    >>> pattern = Xrd(1.5418, ["Ni"], two_theta=(10, 100))(crystals.fcc(3.52).build(4))
    >>> round(float(pattern.two_theta[pattern.intensity.argmax()]), 2)
    44.58
    """

    two_theta: Sequence[float] = (1.0, 179.0)
    c: Sequence[float] = (1.0, 1.0, 1.0)
    lp: bool = True
    manual: bool = False
    echo: bool = False
    fast: bool = False

    keywords: ClassVar = {"2Theta": ("two_theta", 2), "c": ("c", 3), "LP": ("lp", 1)}
    element = staticmethod(xray.scatterer)

    def __post_init__(self) -> None:
        if isinstance(self.lp, float) and self.lp in (0, 1):  # as a command gives it
            settle(self, lp=bool(self.lp))
        super().__post_init__()
        low, high = (real("two_theta", angle) for angle in floats("two_theta", self.two_theta, (2,)).tolist())
        if not 0 < low < high <= 180:
            raise InputError(f"two_theta must rise from above 0 to at most 180 degrees, not from {low:g} to {high:g}")
        if math.pi < high <= 2 * math.pi:
            raise InputError(
                f"two_theta ends at {high:g}, which LAMMPS takes for radians and so for more than 180 degrees: "
                f"for degrees, give ({math.radians(low):.6g}, {math.radians(high):.6g})"
            )
        settle(self, two_theta=(low, high), c=spacings(self.c))

    def words(self) -> tuple[Word, ...]:
        return self.command_words("2Theta", *self.two_theta, "c", *self.c, "LP", int(self.lp))

    @property
    def economies(self) -> str:
        return "narrow two_theta, or raise c"

    @property
    def radians(self) -> bool:
        """Whether `two_theta` is in radians."""
        return self.two_theta[1] <= math.pi

    @property
    def limits(self) -> tuple[float, float]:
        """The range of 2 theta, in degrees."""
        low, high = (math.degrees(angle) if self.radians else angle for angle in self.two_theta)
        return low, high

    @property
    def _theta(self) -> tuple[float, float]:
        """The range of theta, in radians."""
        low, high = (angle / 2 if self.radians else angle / 2 * math.pi / 180 for angle in self.two_theta)
        return low, high

    def range_problem(self) -> str:
        reach = math.sin(self._theta[1]) / self.wavelength
        if reach <= xray.S_LIMIT:
            return ""
        return (
            f"sin(theta) / wavelength reaches {reach:.3g} per Angstrom, and the scattering factors hold up to "
            f"{xray.S_LIMIT}: the intensities beyond 2 theta = "
            f"{2 * math.degrees(math.asin(xray.S_LIMIT * self.wavelength)):.4g} degrees will be wrong"
        )

    def by_element(self, atoms: Snapshot, group: ArrayLike | None = None) -> dict[str, Floats]:
        if problem := self.range_problem():
            warnings.warn(problem, LammpsWarning, stacklevel=3)
        return super().by_element(atoms, group)

    def mesh(self, box: Box) -> Mesh:
        between = xray.squares_between(self.wavelength, *self._theta)
        inner, outer = map(math.sqrt, between)
        basis = mesh_basis(box, self.c, self.manual)
        return Mesh(basis, outer * (1 + 1e-12), np.zeros(3), (outer + inner) / 2, (outer - inner) / 2, between)

    def search(self, mesh: Mesh, find: Callable[[Mesh], Array]) -> Array:
        return np.ascontiguousarray(find(replace(mesh, basis=mesh.basis[::-1].copy()))[:, ::-1])

    def fast_amplitudes(self, mesh: Mesh, indices: Array, positions: Mapping[str, Floats], whole: bool) -> Array:
        from lammps_ext.fast.saed import amplitudes

        symmetric = whole or np.array_equal(indices, -indices[::-1])
        return amplitudes(indices, mesh.basis, positions, False, symmetric, xray.scattering_factor, _ACCURACY)

    def plain_amplitudes(self, k: Floats, positions: Mapping[str, Floats]) -> Array:
        return plain.amplitudes(k, positions, False, xray.scattering_factor)

    def pattern(self, mesh: Mesh, indices: Array, amplitude: Array, count: int) -> XrdPattern:
        intensity = squared(amplitude, count)
        for start in range(0, len(indices), _BLOCK):
            rows = slice(start, start + _BLOCK)
            intensity[rows] *= self._weights(sines(indices[rows], mesh.basis, self.wavelength))
        return replace(self._result(mesh, indices, intensity), amplitude=amplitude)

    def of_array(self, mesh: Mesh, indices: Array, array: Floats) -> XrdPattern:
        """The result, from LAMMPS's two columns."""
        return replace(self._result(mesh, indices, array[:, 1].copy()), angles=array[:, 0].copy())

    def _result(self, mesh: Mesh, indices: Array, intensity: Floats) -> XrdPattern:
        return XrdPattern(indices, mesh.basis, intensity, self.wavelength, self.limits, self.radians)

    def _weights(self, sine: Floats) -> Floats:
        """Lp or 1, and 0 for a node that a shrinking box has moved beyond 180 degrees."""
        return xray.lorentz_polarization(sine) if self.lp else (sine <= 1).astype(float)

    @classmethod
    def of_script(cls, definition: Definition, view: View) -> Self:
        return cls.from_words(definition.arguments, definition.id, definition.group, view.atoms.ntypes)

    def expected(self, view: View) -> list[Expected]:
        ours, group = view.is_stand_in(self.id), view.group(self.group)
        defined_in = view.when_defined("compute", self.id).box
        indices = view.once(lambda: self.search(self.mesh(defined_in), plain.nodes))
        if not len(indices):
            raise NotModelledError("the mesh has no node in this range of angles")
        array = view.output("compute", self.id, "array")
        count = Expected(len(indices), len(indices), quantity="nodes", tolerance=0, lammps=len(array))
        if len(array) != len(indices):
            if self._may_round_to(len(array), defined_in, view):
                raise NotModelledError("nodes lie on an end of the range, and rounding decides which of them are in it")
            return [count]
        seen = view.atoms if ours else view.atoms.replace(box=defined_in)
        mesh = self.mesh(seen.box)
        steady = sines(indices, mesh.basis, self.wavelength) < _BACKWARDS
        if not steady.any():
            raise NotModelledError("all nodes lie beyond 179.5 degrees, where rounding decides the intensity")
        theirs = self.of_array(mesh, indices[steady], array[steady])
        note = "" if steady.all() else f"{(~steady).sum():,} nodes beyond 179.5 degrees were left out"
        angles = replace(theirs, angles=None).two_theta
        two_theta = Expected(
            angles,
            float(angles.max()),
            quantity="two_theta",
            tolerance=1e-12,
            rows=("node", theirs.indices),
            lammps=theirs.two_theta,
            note=note,
        )
        intensity = self._expected_intensity(view, seen, group, theirs)
        if not ours and (odd := [name for name in OTHER_FACTORS if name in (self.elements or ())]):
            cause = f"its scattering factor for {' and '.join(odd)} is not that of the International Tables"
            intensity = replace(intensity, cause=f"{KNOWN_FAULT}{cause}: add the keyword 'fast' to the compute")
        return [count, two_theta, intensity]

    def _may_round_to(self, count: int, box: Box, view: View) -> bool:
        """Whether so many nodes are in the range if its ends move by a rounding error."""
        mesh = self.mesh(box)
        inner, outer = mesh.squares
        meshes = [replace(mesh, between=(inner * (1 + slack), outer * (1 - slack))) for slack in (1e-14, -1e-14)]
        fewest, most = view.once(lambda: [len(plain.nodes(one)) for one in meshes])
        return fewest <= count <= most

    def _expected_intensity(self, view: View, atoms: Snapshot, group: Array, theirs: XrdPattern) -> Expected:
        """Both sides are divided by Lp, lest its poles at 0 and 180 degrees set the scale for all nodes."""
        sine = sines(theirs.indices, theirs.basis, self.wavelength)
        values = theirs.intensity / self._weights(sine)
        rows, notes = sample(values, int(group.sum()), BUDGET)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LammpsWarning)  # the session warned when it met the command
            positions = self.by_element(atoms, group)
        count, k = int(group.sum()), theirs.indices[rows] @ theirs.basis
        reference = view.once(lambda: squared(self.plain_amplitudes(k, positions), count))
        # Between a perfect crystal's peaks the waves cancel, and the scale is what the atoms would give one by one.
        s_squared = (sine[rows] / self.wavelength) ** 2
        alone = sum(len(r) * xray.scattering_factor(symbol, s_squared) ** 2 for symbol, r in positions.items()) / count
        return Expected(
            reference,
            float(max(reference.max(), np.max(alone))),
            quantity="intensity / Lp" if self.lp else "intensity",
            tolerance=XRD_TOLERANCE,
            rows=("node", theirs.indices[rows]),
            lammps=values[rows],
            note="; ".join(notes),
        )
