"""Samplers: fixes that keep the latest sample of a fix that averages, and a callback that reads it a step later."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from lammps_ext.engine import callbacks, values
from lammps_ext.engine.atoms import by_id, current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import NotModelledError
from lammps_ext.model.command import render
from lammps_ext.model.peratom import PerAtom
from lammps_ext.styles.fix.averaging import Averaging, SampledAtoms
from lammps_ext.styles.view import Expected

PREFIX = "lammps_ext_sampler_"
READER = "lammps_ext_sample_reader"
_FOLLOWED = "followed averages"
_NEVER = 2**31 - 1

#: What was compared on which step, and why no more was.
Outcome = tuple[list[tuple[int, Expected]], str]


@dataclass
class _Followed:
    name: str
    action: Averaging
    samples: frozenset[int]
    #: The latest step that has begun and is not yet read, with its atoms.
    pending: int | None = None
    atoms: SampledAtoms | None = None
    problem: str = ""

    @property
    def earlier_step(self) -> int:
        return self.action.outputs[0] - self.action.fix.frequency


def rest(instance: Instance, name: str, style: str) -> None:
    """Put an idle sampler behind all fixes, or make idle the one that is there. A fix defined anew keeps its place."""
    if not instance.has("fix", READER):
        callbacks.attach(instance, READER, _look)
        callbacks.plan(instance, READER, callbacks.Schedule())
    idle = f"f_{READER}" if style == "ave/time" else "x"
    instance.command(f"fix {PREFIX}{name} all {style} {_NEVER} 1 {_NEVER} {idle}")


def remove(instance: Instance, name: str) -> None:
    instance.command(f"unfix {PREFIX}{name}")


def stride(action: Averaging) -> int:
    """The steps between two samples of the sampler, which cannot pause."""
    return action.fix.every if action.fix.repeat > 1 else action.fix.frequency


def begin(instance: Instance, actions: Mapping[str, Averaging]) -> None:
    """Follow these fixes through the next run."""
    followed = [_Followed(name, action, action.samples) for name, action in actions.items()]
    now, steps = instance.value("ntimestep"), set[int]()
    for one in followed:
        action = one.action
        keywords = (*action.sampler_keywords, *(() if action.per_atom else ("start", min(one.samples))))
        words = action.fix.sampler, stride(action), 1, stride(action), *action.inputs, *keywords
        instance.command(render("fix", PREFIX + one.name, "all", *words))
        steps |= one.samples
        if action.earlier:
            steps.add(max(one.earlier_step, now))
    instance.state[_FOLLOWED] = followed, now
    callbacks.plan(instance, READER, callbacks.Schedule(steps=frozenset(steps | {step + 1 for step in steps})))


def end(instance: Instance) -> dict[str, Outcome]:
    """Read the last step, and make the samplers idle."""
    followed, _ = instance.state.pop(_FOLLOWED)
    callbacks.plan(instance, READER, callbacks.Schedule())
    for one in followed:
        if one.pending == instance.value("ntimestep"):
            _read(instance, one)
        rest(instance, one.name, one.action.fix.sampler)
    return {one.name: (one.action.found, one.problem) for one in followed}


def _look(instance: Instance) -> None:
    """A sample is taken at the end of a step, and this is called in the middle, for a Monte Carlo fix several times."""
    (followed, first), step = instance.state[_FOLLOWED], instance.value("ntimestep")
    for one in followed:
        if one.pending == step - 1:
            _read(instance, one)
        if one.problem:
            continue
        if step in one.samples:
            one.pending, one.atoms = step, _atoms(instance, one.action.group) if one.action.per_atom else None
        elif one.action.earlier and step == max(one.earlier_step, first):
            one.pending = step


def _read(instance: Instance, one: _Followed) -> None:
    step, action, one.pending = one.pending, one.action, None
    output_of = partial(values.output_of, instance, "fix")
    try:
        if step not in one.samples:
            action.take_earlier(output_of(one.name))
            return
        sample = output_of(PREFIX + one.name)
        if one.atoms and not np.array_equal(sample.ids, one.atoms.ids):
            raise NotModelledError("atoms came or went as it took a sample")
        action.add(action.table(sample.values if isinstance(sample, PerAtom) else sample), one.atoms)
        if step is not None and step in action.outputs:
            output = output_of(one.name)
            action.take_output(step, output.values if isinstance(output, PerAtom) else output)
    except NotModelledError as error:
        one.problem = str(error)


def _atoms(instance: Instance, group: str) -> SampledAtoms:
    if instance.setting("rmass_flag") > 0:
        masses = local(instance, "rmass")
    else:
        by_type = np.array(instance.lmp.extract_atom("mass")[1 : instance.setting("ntypes") + 1])
        masses = by_type[local(instance, "type") - 1]
    ids, rows = by_id(instance, np.column_stack([values.local_members(instance, group), masses]))
    return SampledAtoms(ids, rows[:, 0] > 0, rows[:, 1], current_box(instance))
