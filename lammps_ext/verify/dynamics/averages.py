"""The outputs of the fixes that average, against the samples that they took in a run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lammps_ext.engine import samplers
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import NotModelledError
from lammps_ext.model.command import NO, Command
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.samplers import Samplers
from lammps_ext.session.session import Session
from lammps_ext.styles.fix.averaging import Averaging
from lammps_ext.styles.fix.sampled_inputs import require_repeatable
from lammps_ext.verify.dynamics.verdicts import Watched

_SOURCE = re.compile(r"([cfv])_([\w-]+)")
_CATEGORIES = {"c": "compute", "f": "fix", "v": "variable"}


@contextmanager
def compared_averages(
    session: Session, run: Command, fixes: Sequence[Watched], first: int, last: int
) -> Iterator[None]:
    """Around a run from step `first` to `last`."""
    actions = {}
    for watched in fixes:
        if isinstance(watched.action, Averaging):
            try:
                _plan(session, run, watched, watched.action, range(first, last + 1))
                actions[watched.fix.id] = watched.action
            except NotModelledError as error:
                watched.skipped = str(error)
    if actions:
        session.engine.call(samplers.begin, actions)
    yield
    outcomes = session.engine.call(samplers.end) if actions else {}
    for watched in fixes:
        if watched.fix.id in outcomes:
            found, watched.skipped = outcomes[watched.fix.id]
            for step, expected in found:
                watched.judge(step, [expected])


def _plan(session: Session, run: Command, watched: Watched, action: Averaging, steps: range) -> None:
    sampled = session.feature(Samplers).fixes.get(watched.fix.id)
    if sampled is None or sampled.obstacle:
        raise NotModelledError(sampled.obstacle if sampled else "it was defined before `replicate`")
    action.plan(steps[0], steps[-1], None if sampled.missed else watched.fix.step)
    if run.option("pre") in NO or "every" in run.words:
        raise NotModelledError("its samples are not taken in a run with `pre no` or `every`")
    for kind, name in _SOURCE.findall(" ".join(action.inputs)):
        if not session.engine.call(Instance.has, _CATEGORIES[kind], name):
            raise NotModelledError(f"there is no {_CATEGORIES[kind]} {name}")
    require_repeatable(LiveView(session), watched.fix.id, action.inputs, _samples_more(action, steps[0]))


def _samples_more(action: Averaging, first: int) -> bool:
    """Whether the sampler takes steps or atoms that the fix does not."""
    fix, stride, begin = action.fix, samplers.stride(action), min(action.samples)
    if stride * fix.repeat < fix.frequency or (action.per_atom and action.group != "all"):
        return True
    if fix.repeat == 1 and action.start <= first:
        return False
    # The sampler of global values waits for `begin`, unless that is no more than a stride from the set-up.
    return begin - stride >= first if action.per_atom else begin - stride == first
