"""fix langevin."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.command import NO, Word
from lammps_ext.styles.base import flag, real, register, settle, settle_flags, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.thermometer import Thermometer
from lammps_ext.styles.fix.uniform_noise import FALSE_ALARM, GRAIN, UniformSample
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, split_words, valid_value, value_in
from lammps_ext.styles.freedom import dimension
from lammps_ext.styles.region import Region
from lammps_ext.styles.view import Expected, View

_KEYWORDS = {"scale": 2, "zero": 1, "tally": 1, "omega": 1, "angmom": 1}
#: The relative errors for which the chance of being caught is followed. A sample that may miss the last is too small.
_ERRORS = np.array([1e-4, 3e-4, 0.001, 0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3])
#: The chance of a miss at which an error still counts as caught.
_MISS = 0.01
#: A small group is observed for longer: at most for this many steps, and for as many as hold this many atoms in all.
_MOST_STEPS = 100
_MOST_ATOM_STEPS = 200_000
#: Of a difference of two forces, relative to their size.
_ROUNDING = 8 * np.finfo(float).eps


@register("langevin")
@dataclass(frozen=True)
class Langevin(Fix):
    """A drag and a random force, F = -m v / damping + R, with <R^2> = 2 m k T / (damping dt) along each axis

    R is uniform, and so never larger than sqrt(3 <R^2>). The fix moves nothing: use it beside `Nve`.

    Parameters
    ----------
    temperature
        In temperature units, or "v_NAME" for an equal-style or atom-style variable.
    damping
        The time in which a velocity decays, in time units.
    seed
        Of the random numbers, a positive integer.
    stop
        The temperature at the end of a run. By default it stays as it is.
    scale
        A factor on `damping` for some atom types, as in ``{2: 0.5}``.
    zero
        Whether the mean of the random forces is taken from each of them. Default: no.
    tally
        Whether LAMMPS adds up the energy that the bath takes. Default: no.
    omega, angmom
        Whether spheres get torques too, and the factor on those of ellipsoids. Default: none.

    Examples
    --------
    >>> Langevin(300, damping=100, seed=7).commands()
    ['fix langevin all langevin 300.0 300.0 100.0 7 zero no tally no omega no angmom no']
    """

    temperature: Value
    damping: float
    seed: int
    _: KW_ONLY
    stop: float | None = None
    scale: Mapping[int, float] | Sequence[tuple[int, float]] = ()
    zero: bool = False
    tally: bool = False
    omega: bool = False
    angmom: float = 0.0

    modifiable: ClassVar[tuple[str, ...]] = (*Fix.modifiable, "temp")

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_flags(self)
        start = valid_value("temperature", self.temperature)
        steady = 0.0 if isinstance(start, str) else real("temperature", start, 0)
        factors = dict(self.scale).items()
        settle(
            self,
            temperature=start,
            stop=steady if self.stop is None else real("stop", self.stop, 0),
            damping=real("damping", self.damping, 0, strict=True),
            seed=whole("seed", self.seed, 1),
            scale=tuple((whole("an atom type", kind, 1), real("scale", by, 0, strict=True)) for kind, by in factors),
            angmom=real("angmom", self.angmom, 0),
        )

    def words(self) -> tuple[Word, ...]:
        scales = [word for entry in dict(self.scale).items() for word in ("scale", *entry)]
        flags = [word for name in ("zero", "tally", "omega") for word in (name, "yes" if getattr(self, name) else "no")]
        required = self.temperature, self.stop or 0.0, self.damping, self.seed
        return *required, *scales, *flags, "angmom", self.angmom or "no"

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (start, stop, damping, seed), options = split_words(cls.name, words, 4, _KEYWORDS)
        try:
            scale = {to_int(words[k + 1]): to_float(words[k + 2]) for k, word in enumerate(words) if word == "scale"}
        except InputError:
            raise NotModelledError("scale with a type label is not modelled") from None
        zero, tally, omega, angmom = (options.get(name, ["no"])[0] for name in ("zero", "tally", "omega", "angmom"))
        return cls(
            parse_value(start),
            to_float(damping),
            to_int(seed),
            stop=to_float(stop),
            scale=scale,
            zero=flag("zero", zero),
            tally=flag("tally", tally),
            omega=flag("omega", omega),
            angmom=0.0 if angmom in NO else to_float(angmom),
            id=id,
            group=group,
        )

    def action(self, view: View) -> Action:
        return _Bath(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1.0, 0.5, 7, stop=1.5, scale={2: 2.0}, zero=True)]


class _Bath(Action):
    """The added force less the drag must lie within the bounds of the noise, and fill them evenly."""

    def __init__(self, fix: Langevin, view: View) -> None:
        super().__init__(fix.group)
        self.fix, self.dimension = fix, dimension(view)
        self.readings = readings_of(view, fix.temperature, group=fix.group)
        self.thermometer: Thermometer | None = None
        self.axes = np.ones(3)
        compute = view.script.computes.get(chosen := view.script.fixes[fix.id].modified("temp"))
        self.region = view.region(compute.arguments[0]) if compute and compute.style == "temp/region" else None
        if chosen and self.region is None and not (compute and compute.style == "temp") and chosen != "thermo_temp":
            self.thermometer = Thermometer(view, fix.id, fix.group)
            if compute and compute.style == "temp/partial":
                self.axes = np.array([float(word) for word in compute.arguments])
        self.samples: dict[int, UniformSample] = defaultdict(UniformSample)
        #: For each of `_ERRORS`, the logarithm of the chance that it would have left every force within its bounds.
        self.drag_missed, self.noise_missed = np.zeros(len(_ERRORS)), np.zeros(len(_ERRORS))
        self.has_noise = self.is_refuted = False
        # The drag is about sqrt(dt / 6 damping) of the noise's half-width. This many forces show 10% of it.
        wanted = (1200 if fix.zero else 120) * math.sqrt(6 * fix.damping / view.setting("dt"))
        count = self.dimension * max(int(view.group(fix.group).sum()), 1)
        self.wanted_steps = min(math.ceil(wanted / count), _MOST_STEPS, _MOST_ATOM_STEPS // len(view.atoms))

    def steps(self, first: int, last: int) -> Iterable[int]:
        return range(first, min(first + self.wanted_steps, last))

    def compare_force(self, before: State, after: State) -> list[Expected]:
        members, plane = before.group(self.group), slice(self.dimension)
        added = (after.forces - before.forces)[:, plane]
        drag, width, at_rest = (values[:, plane] for values in self._terms(before))
        if self.region is not None:
            inside = _inside(self.region, before.positions, (after.forces != before.forces).any(axis=1))[:, None]
            drag, width = drag * inside, width * inside
        rounding = _ROUNDING * (np.abs(before.forces[:, plane]) + np.abs(drag) + width)
        noise, reach = added - drag, width + rounding
        shift, doubt = np.zeros_like(noise), np.zeros_like(noise)
        terms = self._friction(before)[:, None] * np.abs(before.velocities[:, plane]) + np.abs(drag) + width
        scale = float(terms.max(initial=0)) or float(np.abs(before.forces).max(initial=0))
        found = []
        if self.fix.zero and members.any():
            # The mean that was taken away is not seen, but it must bring every force back within its bounds.
            least, most = (-reach - noise)[members].max(axis=0), (reach - noise)[members].min(axis=0)
            shift[members], doubt[members] = (least + most) / 2, np.maximum(most - least, 0) / 2
            size = float((np.abs(before.forces[members, plane]) + terms[members]).sum())
            found.append(Expected(drag.sum(axis=0), size, quantity="total force", lammps=added.sum(axis=0)))
        nearest = drag + np.clip(noise + shift, -reach, reach) - shift
        cause = "a force is further from the drag than the noise can take it"
        bounds = Expected(nearest, scale, quantity="forces", rows=("atom", before.ids), lammps=added, cause=cause)
        self.is_refuted |= not np.abs(nearest - added).max(initial=0) <= bounds.tolerance * scale

        self.has_noise |= bool(width.any())
        usable = (rounding < GRAIN * width) & np.logical_not(at_rest)
        divisor = np.where(usable, width, np.inf)
        numbers, doubts = (noise + shift) / divisor, doubt / divisor + GRAIN
        for atom_type in np.unique(before.types[usable.any(axis=1)]):
            chosen = usable & (before.types == atom_type)[:, None]
            self.samples[int(atom_type)].add(numbers[chosen], doubts[chosen])
        self._follow_power(drag / divisor, usable)
        if ((width == 0) & (_ERRORS[0] * np.abs(drag) > rounding + bounds.tolerance * scale)).any():
            self.drag_missed[:] = -math.inf  # without noise, the drag is seen as it is
        return [bounds, *found]

    def _friction(self, state: State) -> Floats:
        friction = state.group(self.group) * state.masses * state.constants.inertial / self.fix.damping
        for atom_type, factor in dict(self.fix.scale).items():
            friction[state.types == atom_type] /= factor
        return np.asarray(friction)

    def _terms(self, state: State) -> tuple[Floats, Floats, Bools]:
        """The drag, the half-width of the noise, and where LAMMPS may take a velocity of 0 for a removed one."""
        friction, start = self._friction(state), self.fix.temperature
        if isinstance(start, str):
            target = np.where(friction > 0, value_in(state, start, group=self.group), 0.0)
        else:
            target = np.asarray(state.ramped(start, self.fix.stop or 0.0))
        units = state.constants
        variance = 2 * friction * units.boltzmann * np.maximum(target, 0) / state.dt * (units.inertial / units.kinetic)
        thermal, at_rest = state.velocities, np.zeros(state.velocities.shape, bool)
        if self.region is not None:
            at_rest = thermal == 0
        elif self.thermometer:
            thermal = thermal - self.thermometer.bias(state)
            at_rest = np.abs(thermal) <= GRAIN * np.abs(state.velocities)
        return -friction[:, None] * thermal, np.sqrt(3 * variance)[:, None] * self.axes, at_rest

    def _follow_power(self, drag: Floats, usable: Bools) -> None:
        """A force that is off by d half-widths leaves its bounds with the chance d / 2. `drag` is in half-widths."""
        up, down = np.clip(drag, 0, 1).sum(axis=0) / 2, np.clip(-drag, 0, 1).sum(axis=0) / 2
        self.drag_missed += self._missed(np.outer(_ERRORS, up), np.outer(_ERRORS, down))
        beyond = np.outer(_ERRORS / (1 + _ERRORS), usable.sum(axis=0)) / 2
        self.noise_missed += self._missed(beyond, beyond)

    def _missed(self, above: Floats, below: Floats) -> Floats:
        """From how many forces are expected beyond either bound on each axis. An unknown shift can hide one side."""
        missed = np.logaddexp(-above, np.log1p(-np.exp(-above - 1e-12)) - below) if self.fix.zero else -above - below
        return np.asarray(missed.sum(axis=1))

    def conclude(self) -> list[Expected]:
        drag, noise = _least_caught(self.drag_missed), _least_caught(self.noise_missed) if self.has_noise else 0.0
        whole_sample = sum(self.samples.values(), UniformSample())
        if whole_sample.count:
            noise = max(noise, whole_sample.weakness_caught)
        note = (
            f"{whole_sample.count} random forces would show an error of {100 * drag:.2g}% in the drag or "
            f"{100 * noise:.2g}% in the noise, 99 times in 100; false alarms have a chance below {FALSE_ALARM:g} each"
        )
        if self.fix.tally:
            note += "; the tallied energy is not compared"
        found = whole_sample.comparisons("the noise", note) if whole_sample.count else []
        if len(self.samples) > 1:
            by_type = [row for kind, one in self.samples.items() for row in one.comparisons(f"type {kind}'s noise", "")]
            found += filter(_fails, by_type)
        if self.is_refuted or any(map(_fails, found)):
            return found
        if self.fix.omega or self.fix.angmom:
            raise NotModelledError("the torques of omega and angmom are not modelled")
        if max(drag, noise) > _ERRORS[-1]:
            raise NotModelledError(
                f"{whole_sample.count} random forces are too few to show an error of {_ERRORS[-1]:.0%} in the "
                f"{'noise' if noise > _ERRORS[-1] else 'drag'}: more atoms or steps would"
            )
        return found


def _inside(region: Region, positions: Floats, is_pushed: Bools | np.bool_) -> Bools:
    """Which atoms are in a region. On its surface rounding decides, so LAMMPS's choice stands."""
    shifts = 1e-14 * np.abs(positions).max() * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    nearby = np.array([region.contains(positions + shift) for shift in shifts])
    return np.asarray(nearby.all(axis=0) | (nearby.any(axis=0) & is_pushed))


def _least_caught(log_missed: Floats) -> float:
    return float(_ERRORS[log_missed <= math.log(_MISS)].min(initial=math.inf))


def _fails(row: Expected) -> bool:
    return not np.abs(np.asarray(row.lammps) - np.asarray(row.values)).max() <= row.tolerance * row.scale
