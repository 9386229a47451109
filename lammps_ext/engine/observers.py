"""Observers: fixes that add no force, and copy the state between the script's own fixes on some steps of a run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from lammps_ext.engine import callbacks, values
from lammps_ext.engine.atoms import current_box, image_flags, joined, local
from lammps_ext.engine.instance import Instance
from lammps_ext.model.arrays import Array, Ints
from lammps_ext.model.peratom import PerAtom
from lammps_ext.styles.fix.state import FIX_VIRIAL, Reading, State

PREFIX = "lammps_ext_observer_"
VIRIAL = "lammps_ext_observed_virial"
_FIX_PRESSURE = "lammps_ext_observed_fix_pressure"
_PLAN = "observation"
_LATEST = "latest observed forces"
_NEVER = callbacks.Schedule()

#: What each observer saw in one step, by its ID. States share the arrays that no fix has changed.
Frame = dict[str, State]


@dataclass
class _Observation:
    observers: list[str]
    readings: Sequence[Reading]
    first: int
    ramp: tuple[int, int]
    frames: dict[int, Frame] = field(default_factory=dict)
    #: How the atoms of all ranks are brought into the order of their IDs, in the present step.
    order: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


def fix_order(instance: Instance) -> list[str]:
    """The IDs of all fixes, in the order in which LAMMPS calls them."""
    return list(instance.lmp.available_ids("fix"))


def add(instance: Instance, name: str) -> None:
    """Put an observer behind all fixes."""
    if not instance.has("compute", VIRIAL):
        instance.command(f"compute {VIRIAL} all pressure NULL virial")
        instance.command(f"compute {_FIX_PRESSURE} all pressure NULL fix")
    callbacks.attach(instance, name, partial(_look, name=name))
    callbacks.plan(instance, name, _NEVER)


def begin(instance: Instance, steps: frozenset[int], readings: Sequence[Reading], ramp: tuple[int, int]) -> None:
    """Observe these steps of the next run. The present step stands for its set-up."""
    observers = [name for name in fix_order(instance) if name.startswith(PREFIX)]
    forget(instance)
    instance.state[_PLAN] = _Observation(observers, readings, instance.value("ntimestep"), ramp)
    for name in observers:
        callbacks.plan(instance, name, callbacks.Schedule(steps=steps))


def end(instance: Instance) -> tuple[dict[int, Frame], State]:
    """What was seen since `begin`, by step, and the state now."""
    observation: _Observation = instance.state[_PLAN]
    stop(instance)
    state = _state(instance, observation, "end")
    # Between runs, a variable or a compute may refuse to be evaluated.
    readings = [reading for reading in observation.readings if reading.kind in ("fix", "atom")]
    state.readings = {reading: _read(instance, reading) for reading in readings}
    count = len(observation.observers)
    return {step: frame for step, frame in observation.frames.items() if len(frame) == count}, state


def stop(instance: Instance) -> None:
    """Observe no more, and forget all but the `latest` frame."""
    observation: _Observation = instance.state.pop(_PLAN)
    for name in observation.observers:
        callbacks.plan(instance, name, _NEVER)
    frame = observation.frames.get(instance.value("ntimestep"), {})
    if len(frame) == len(observation.observers) > 1:
        instance.state[_LATEST] = fix_order(instance), frame


def latest(instance: Instance) -> tuple[list[str], Frame]:
    """The order of the fixes and the frame in the latest evaluation, if it was observed and a fix may add a force."""
    found: tuple[list[str], Frame] = instance.state.get(_LATEST, ([], {}))
    return found


def forget(instance: Instance) -> None:
    """Take note that the forces are about to be computed anew."""
    instance.state.pop(_LATEST, None)


@contextmanager
def watching(instance: Instance) -> Iterator[None]:
    """Keep an evaluation on the present step as the `latest`."""
    step, count = instance.value("ntimestep"), sum(name.startswith(PREFIX) for name in fix_order(instance))
    begin(instance, frozenset([step] if count > 1 else []), (), (step, step))
    try:
        yield
    finally:
        stop(instance)


def present_state(instance: Instance) -> State:
    """The state between runs, as if its forces had just been computed."""
    step = instance.value("ntimestep")
    return _state(instance, _Observation([], (), step, (step, step)), "setup")


def _look(instance: Instance, name: str) -> None:
    """A Monte Carlo fix computes forces several times in a step. The last time counts."""
    observation: _Observation = instance.state[_PLAN]
    step = instance.value("ntimestep")
    if name == observation.observers[0]:
        state = _state(instance, observation, "setup" if step == observation.first else "step")
        state.readings = {}
        observation.frames[step] = {name: state}
    else:
        frame = observation.frames[step]
        state = frame[name] = replace(list(frame.values())[-1])
        for attribute, source in (("positions", "x"), ("velocities", "v"), ("forces", "f")):
            rows = joined(instance, local(instance, source, 3))[observation.order]
            if not np.array_equal(rows, getattr(state, attribute)):
                setattr(state, attribute, rows)
    if name == observation.observers[-1]:
        readings = {reading: _read(instance, reading) for reading in observation.readings}
        for state in observation.frames[step].values():
            state.readings = readings


def _state(instance: Instance, observation: _Observation, moment: Literal["setup", "step", "end"]) -> State:
    ids = joined(instance, local(instance, "id"))
    observation.order = np.argsort(ids, kind="stable")

    def gathered(rows: Array) -> Array:
        return joined(instance, rows)[observation.order]

    types = gathered(local(instance, "type"))
    if instance.setting("rmass_flag") > 0:
        masses = gathered(local(instance, "rmass"))
    else:
        masses = np.array(instance.lmp.extract_atom("mass")[1 : instance.setting("ntypes") + 1])[types - 1]
    return State(
        step=instance.value("ntimestep"),
        moment=moment,
        ramp=observation.ramp,
        dt=instance.value("dt"),
        units=instance.value("units"),
        box=current_box(instance),
        ids=ids[observation.order],
        types=types,
        masses=masses,
        images=gathered(image_flags(instance).astype(np.int32)),
        positions=gathered(local(instance, "x", 3)),
        velocities=gathered(local(instance, "v", 3)),
        forces=gathered(local(instance, "f", 3)),
        masks=gathered(local(instance, "mask")),
        group_bits=dict(values.group_bits(instance)),
    )


def _fix_virial(instance: Instance) -> Array | None:
    if instance.value("vflag_global") != instance.value("ntimestep"):
        return None
    volume = np.prod(np.diag(current_box(instance).vectors)[: instance.setting("dimension")])
    return np.asarray(
        values.output_of(instance, "compute", _FIX_PRESSURE, "vector") * volume / instance.value("nktv2p")
    )


def _read(instance: Instance, reading: Reading) -> Any:
    value: Any
    if reading == FIX_VIRIAL:
        value = _fix_virial(instance)
    elif reading.kind == "virial":
        is_tallied = instance.value("vflag_global") == instance.value("ntimestep")
        value = values.output_of(instance, "compute", VIRIAL, "vector") if is_tallied else None
    elif reading.kind == "variable":
        value = values.variable_value(instance, reading.name, reading.group)
    elif reading.kind == "atom":
        value = values.property_values(instance, reading.name)
    else:
        value = values.output_of(instance, reading.kind, reading.name, reading.shape)
    return value.values if isinstance(value, PerAtom) else value
