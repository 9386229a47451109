"""compute orientorder/atom."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.arrays import Array, Bools, Floats, Ints
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.shells import shells_of
from lammps_ext.reference.steinhardt import mean_harmonics, third_order
from lammps_ext.styles.base import real, register, settle, whole
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.local_structure import Certainty, known_pair_cutoff
from lammps_ext.styles.view import KNOWN_FAULT, Expected, View

MAX_NNN, MAX_DEGREE = 1000, 100
#: Below this Q_l the harmonics have no direction, and what is normalised by their length is 0.
_VANISHING = 1e-6
#: A normalised value is compared only if rounding can change it by less than this.
_NOISY = 1e-6
_EPSILON = float(np.finfo(float).eps)
_SCALED = f"{KNOWN_FAULT}its W_l is that of its manual and of Steinhardt et al. divided by sqrt(2l + 1)"
_ODD = f"{KNOWN_FAULT}it gives a third-order invariant for odd degrees, for which that is 0"


@dataclass(frozen=True, eq=False)
class Steinhardt:
    """`q`, `w` and `w_hat` have a row for each of the atoms `ids`, and a column for each of `degrees`.

    `components` is complex, with a column for m = -l ... l. What was not asked for is None. None has a unit.
    """

    ids: Ints
    degrees: tuple[int, ...]
    q: Floats
    w: Floats | None
    w_hat: Floats | None
    components: Array | None
    units: str | None


@register("orientorder/atom")
@dataclass(frozen=True)
class OrientOrder(Analysis[Steinhardt]):
    """Steinhardt's bond-orientational order parameters of each atom

    With Y_lm the mean spherical harmonic of r_i - r_j over the neighbours j, Q_l² = 4π / (2l + 1) Σ_m |Y_lm|².
    An atom gets 0 if it is outside the group, or has fewer than `nnn` neighbours within the cutoff.

    Parameters
    ----------
    degrees
        The degrees l. Default 4, 6, 8, 10 and 12.
    nnn
        The number of nearest neighbours, by default 12. With None, all within the cutoff count.
    cutoff
        A length. The default is the pair style's cutoff in a simulation, and no limit for a snapshot.
    wl, wl_hat
        Whether to give the third-order invariants W_l, and W_l / (Σ_m |Y_lm|²)^(3/2). Default False.
        LAMMPS's own W_l is too small by the factor sqrt(2l + 1).
    components
        One of `degrees`, whose Y_lm are given as a unit vector. Default None.

    >>> from lammps_ext import crystals
    >>> OrientOrder([4, 6])(crystals.fcc(4.0).build(2)).q[0].round(5).tolist()
    [0.19094, 0.57452]
    """

    degrees: Sequence[int] = (4, 6, 8, 10, 12)
    nnn: int | None = 12
    cutoff: float | None = None
    wl: bool = False
    wl_hat: bool = False
    components: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        degrees: Any = self.degrees if np.iterable(self.degrees) else [self.degrees]
        settle(self, degrees=tuple(whole("a degree", degree, 0) for degree in degrees))
        if not self.degrees or max(self.degrees) > MAX_DEGREE:
            raise InputError(f"give one or more degrees of at most {MAX_DEGREE}, not {list(self.degrees)}")
        if self.nnn is not None:
            settle(self, nnn=whole("nnn", self.nnn, 1))
            if self.nnn > MAX_NNN:
                raise InputError(f"nnn is {self.nnn}, and the limit is {MAX_NNN}")
        if self.cutoff is not None:
            settle(self, cutoff=real("the cutoff", self.cutoff, 0, strict=True))
        if self.components is not None:
            settle(self, components=whole("the degree of the components", self.components))
            if self.components not in self.degrees:
                raise InputError(f"the degree {self.components} of the components is not among {list(self.degrees)}")

    def words(self) -> tuple[Word, ...]:
        words: list[Word] = ["degrees", len(self.degrees), *self.degrees, "nnn", self.nnn or "NULL"]
        words += ["wl", "yes" if self.wl else "no", "wl/hat", "yes" if self.wl_hat else "no"]
        if self.cutoff is not None:
            words += ["cutoff", self.cutoff]
        if self.components is not None:
            words += ["components", self.components]
        return tuple(words)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        settings: dict[str, Any] = {}
        rest = list(words)
        while rest:
            if len(rest) < 2:
                raise InputError(f"the keyword {rest[0]} of compute orientorder/atom needs a value")
            keyword, value, *rest = rest
            if keyword == "degrees":
                count = to_int(value, "the number of degrees")
                if not 0 < count <= len(rest):
                    raise InputError(f"expected {value} degrees, found {' '.join(rest)!r}")
                settings[keyword], rest = [to_int(word, "a degree") for word in rest[:count]], rest[count:]
            elif keyword == "nnn":
                settings[keyword] = None if value == "NULL" else to_int(value, "nnn")
            elif keyword == "cutoff":
                settings[keyword] = to_float(value, "the cutoff")
            elif keyword == "components":
                settings[keyword] = to_int(value, "a degree")
            elif keyword in ("wl", "wl/hat"):
                settings[keyword.replace("/", "_")] = value
            elif keyword != "chunksize":
                raise InputError(f"compute orientorder/atom has no keyword {keyword!r}")
        return cls(**settings, id=id, group=group)

    def measure(self, view: View) -> Steinhardt:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        cutoff = self.cutoff or view.pair_cutoff() or math.inf
        if self.nnn is None and math.isinf(cutoff):
            raise InputError("without nnn, compute orientorder/atom needs a cutoff")
        return view.once(lambda: self._reference(atoms, group, cutoff, around))[0]

    def _reference(
        self, atoms: Snapshot, group: Bools, cutoff: float, around: ForceSettings
    ) -> tuple[Steinhardt, Certainty, Floats]:
        """The result, its certainty, and for each atom the angle by which rounding can turn its bonds."""
        q, w = np.zeros((2, len(atoms), len(self.degrees)))
        components = np.zeros((len(atoms), 0 if self.components is None else 2 * self.components + 1), complex)
        certainty, blur = Certainty.of(len(atoms)), np.zeros(len(atoms))
        extent = float(np.abs(atoms.positions).max(initial=0))
        for shells in shells_of(atoms, group, self.nnn, cutoff, around):
            rows, counts = shells.rows, shells.counts
            certainty.uncertain[rows] = shells.tied | shells.on_cutoff | (shells.r[:, 0] == 0)
            certainty.reach[rows] = np.minimum(shells.r[:, -1], cutoff) if self.nnn else cutoff
            used = np.isfinite(shells.r) & (shells.r > 0) & (counts >= (self.nnn or 1))[:, None]
            lengths = np.where(used, shells.r, math.inf)
            directions = -shells.d / lengths[..., None]
            blur[rows] = np.max(_polar_rounding(directions) + _EPSILON * extent / lengths, axis=1)
            harmonics = mean_harmonics(directions, used / np.maximum(counts, 1)[:, None], self.degrees)
            for column, degree in enumerate(self.degrees):
                q[rows, column] = np.linalg.norm(harmonics[degree], axis=1) * math.sqrt(4 * math.pi / (2 * degree + 1))
                if self.wl or self.wl_hat:
                    w[rows, column] = third_order(harmonics[degree])
            if self.components is not None:
                components[rows] = harmonics[self.components]
        norms = np.where(q < _VANISHING, math.inf, q * np.sqrt((2 * np.array(self.degrees) + 1) / (4 * math.pi)))
        result = Steinhardt(
            atoms.ids,
            tuple(self.degrees),
            q,
            w if self.wl else None,
            w / norms**3 if self.wl_hat else None,
            None if self.components is None else components / norms[:, [self.degrees.index(self.components)]],
            atoms.units,
        )
        return result, certainty, blur

    def read(self, view: View) -> Steinhardt:
        widths = len(self.degrees) * np.array([1, self.wl, self.wl_hat])
        width = widths.sum() + (0 if self.components is None else 2 * (2 * self.components + 1))
        columns = view.output("compute", self.id, "atom").reshape(len(view.atoms), width)
        q, w, w_hat, parts = np.split(columns, np.cumsum(widths), axis=1)
        return Steinhardt(
            view.atoms.ids,
            tuple(self.degrees),
            q,
            w if self.wl else None,
            w_hat if self.wl_hat else None,
            None if self.components is None else parts[:, ::2] + 1j * parts[:, 1::2],
            view.atoms.units,
        )

    def expected(self, view: View) -> list[Expected]:
        atoms, group, around = view.atoms, view.group(self.group), view.force_settings()
        theirs, cutoff = self.read(view), self.cutoff or known_pair_cutoff(view)
        ours, certainty, blur = view.once(lambda: self._reference(atoms, group, cutoff, around))
        degrees = np.array(self.degrees)
        # Turning the bonds by an angle changes the harmonics by up to (l + 1) times that, on the scale of Q_l.
        rounding = np.outer(blur * ~certainty.uncertain, degrees + 1)
        tolerance = TOLERANCE + float(rounding.max(initial=0))
        checks = [Expected(ours.q, 1.0, quantity="Q", tolerance=tolerance, lammps=theirs.q)]
        if ours.w is not None and theirs.w is not None:
            # The 3j symbols have unit norm, so |W_l| is at most the cube of the harmonics' length.
            cubes = ((2 * degrees + 1) / (4 * math.pi)) ** 1.5 * np.maximum(ours.q, _VANISHING) ** 2
            check = Expected(ours.w, 3 * float(cubes.max(initial=0)), "atom", "W", tolerance, lammps=theirs.w)
            checks.append(_with_known_faults(check, degrees, ~certainty.uncertain, np.sqrt(2 * degrees + 1)))
        if ours.w_hat is not None and theirs.w_hat is not None:
            check = _normalised("W/hat", ours.w_hat, theirs.w_hat, ours.q, 3 * rounding)
            checks.append(_with_known_faults(check, degrees, ~certainty.uncertain, np.ones(len(degrees))))
        if ours.components is not None and theirs.components is not None and self.components is not None:
            column = [self.degrees.index(self.components)]
            q, noise = ours.q[:, column], rounding[:, column]
            checks.append(_normalised("components", ours.components, theirs.components, q, noise))
        return [certainty.compared(view, group, check) for check in checks]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls((4, 6), wl_hat=True, components=6, group="some"), cls((3,), None, 1.5, components=3)]


def _with_known_faults(check: Expected, degrees: Ints, rows: Bools, divisors: Floats) -> Expected:
    """Name the cause if third-order invariants differ only for odd degrees, or by the `divisors` of even ones."""
    ours, theirs, odd = np.asarray(check.values)[rows], np.asarray(check.lammps)[rows], degrees % 2 == 1
    as_defined, as_divided = (
        np.all(np.abs(values - theirs) <= check.tolerance * check.scale, axis=0) for values in (ours, ours / divisors)
    )
    if as_defined[~odd].all():
        return replace(check, cause=_ODD)
    return replace(check, cause=_SCALED) if as_divided[~odd].all() else check


def _polar_rounding(directions: Floats) -> Floats:
    """The error of a polar angle that is known by its cosine, as it is in the Legendre functions: large near a pole."""
    sines = np.hypot(directions[..., 0], directions[..., 1])
    return np.asarray(np.minimum(sines, 4 * _EPSILON / np.maximum(sines, _EPSILON)))


def _normalised(quantity: str, ours: Array, theirs: Array, q: Floats, rounding: Floats) -> Expected:
    """Values that were divided by Q_l, which magnifies `rounding`. Where Q_l vanishes both must be 0."""
    noise = np.where(q < _VANISHING / 2, 0, rounding / np.maximum(q, _VANISHING / 2))
    noisy = (noise > _NOISY) | (np.abs(q - _VANISHING) <= rounding)
    note = f"{np.sum(noisy)} value(s) were left out, where Q is too small to divide by" if noisy.any() else ""
    tolerance = TOLERANCE + float(noise[~noisy].max(initial=0))
    compared = np.where(noisy & np.isfinite(theirs), ours, theirs)
    return Expected(ours, 1.0, quantity=quantity, tolerance=tolerance, lammps=compared, note=note)
