"""Diffraction in a running simulation: each rank transforms its own atoms, and the amplitudes are summed."""

from __future__ import annotations

import collections
import functools
from dataclasses import dataclass, field, replace

import numpy as np

from lammps_ext.engine.atoms import current_box, local
from lammps_ext.engine.callbacks import Schedule
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import load_mpi
from lammps_ext.engine.values import local_members
from lammps_ext.errors import InputError
from lammps_ext.io.vtk import write_vtk
from lammps_ext.model.arrays import Array
from lammps_ext.model.pattern import Pattern
from lammps_ext.styles.compute.diffraction import Diffraction, P, accumulate, split_by_element
from lammps_ext.styles.compute.saed import Saed
from lammps_ext.styles.compute.xrd import Xrd


def live_pattern(instance: Instance, style: Diffraction[P], nodes: Array | None = None) -> P:
    """The pattern of the atoms as they stand. `style` must have its elements."""
    box, mask = current_box(instance), local_members(instance, style.group)
    positions = local(instance, "x", 3)
    count, finite = instance.comm.allreduce(np.array([mask.sum(), np.isfinite(positions).all()], dtype=np.int64))
    if not count or finite < instance.size:
        raise InputError(f"the group {style.group} has {'positions that are not finite' if count else 'no atoms'}")
    mesh, indices = style.mesh(box), style.nodes(box) if nodes is None else nodes
    ours = split_by_element(positions, local(instance, "type") - 1, style.elements or (), mask)
    waves = style.fast_amplitudes(mesh, indices, ours, whole=True)
    instance.comm.Allreduce(load_mpi().IN_PLACE, waves)
    return style.pattern(mesh, indices, waves, int(count))


@dataclass
class VtkOutput:
    """A `fix saed/vtk`. `window` is how many outputs are averaged: 1, more, or None for all."""

    every: int
    repeat: int
    frequency: int
    path: str | None
    window: int | None = 1
    start: int = 0
    _sum: Pattern | None = None
    _outputs: collections.deque[Pattern] = field(default_factory=collections.deque)
    _step: int = -1
    _written: int = 0

    @property
    def period(self) -> tuple[int, int, int]:
        return self.every, self.repeat, self.frequency

    def start_afresh(self) -> None:
        """Forget the averages, and go on numbering the files."""
        self._sum = None
        self._outputs.clear()

    def wants(self, step: int) -> bool:
        """Whether a step has a sample, of an output that lacks none so far."""
        due = step + -step % self.frequency
        begins = step == due - (self.repeat - 1) * self.every
        follows = self._sum is not None and step == self._step + self.every
        return due >= self.start and step != self._step and (begins or follows)

    def take(self, instance: Instance, name: str, step: int, pattern: Pattern) -> None:
        begins = -step % self.frequency == (self.repeat - 1) * self.every
        self._sum, self._step = accumulate(None if begins else self._sum, replace(pattern, amplitude=None)), step
        if step % self.frequency:
            return
        latest, self._sum = self._sum, None
        self._outputs.append(
            accumulate(self._outputs.pop(), latest) if self.window is None and self._outputs else latest
        )
        if len(self._outputs) > (self.window or 1):
            self._outputs.popleft()
        mean = functools.reduce(accumulate, self._outputs)
        if self.path:
            instance.on_root(lambda: write_vtk(mean, f"{self.path}.{self._written}.vtk", name))
        self._written += 1


@dataclass
class SaedWork:
    """Stands in for a compute: feeds its `outputs`, and on the steps of `readers` fills the vector of the fix
    `target`.
    """

    style: Saed
    target: str
    nodes: Array
    outputs: dict[str, VtkOutput] = field(default_factory=dict)
    readers: Schedule = field(default_factory=Schedule)
    running: bool = False

    def __call__(self, instance: Instance) -> None:
        step = instance.value("ntimestep")
        outputs = [output for output in self.outputs.values() if self.running and output.wants(step)]
        if not outputs and not self.readers.includes(step):
            return
        pattern = live_pattern(instance, self.style, self.nodes)
        for output in outputs:
            output.take(instance, self.style.id, step, pattern)
        if self.readers.includes(step):
            _fill(instance, self.target, pattern.intensity)


@dataclass
class XrdWork:
    """Stands in for a compute xrd: fills the fix `target` with the intensities, and the fix `angles` with 2 theta."""

    style: Xrd
    target: str
    angles: str
    nodes: Array
    _basis: Array | None = None

    def __call__(self, instance: Instance) -> None:
        pattern = live_pattern(instance, self.style, self.nodes)
        _fill(instance, self.target, pattern.intensity)
        if self._basis is None or not np.array_equal(self._basis, pattern.basis):
            _fill(instance, self.angles, pattern.two_theta)
            self._basis = pattern.basis


def _fill(instance: Instance, fix: str, values: Array) -> None:
    lmp, name = instance.lmp, fix.encode()
    for place, value in enumerate(values.tolist(), 1):
        lmp.lib.lammps_fix_external_set_vector(lmp.lmp, name, place, value)
