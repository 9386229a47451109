"""The view of a live simulation."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from lammps_ext.engine import values
from lammps_ext.engine.atoms import has_property, take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.probe import live_energy
from lammps_ext.errors import InputError, LammpsError, NotModelledError
from lammps_ext.model.arrays import Array, Bools
from lammps_ext.model.command import Command, render
from lammps_ext.model.peratom import PerAtom
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.forcefield import live_sub_styles, neighbour_list_settings, special_weights
from lammps_ext.session.ghosts import pair_cutoff, restore_ghost_reach
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import COPY_PREFIX, Shape, View

T = TypeVar("T")


@dataclass
class DefinitionStates:
    states: dict[tuple[str, str], Snapshot] = field(default_factory=dict)


class RememberDefinitions:
    """A layer that keeps the system as it was when a compute or fix that measures from there was defined."""

    sees = ("compute", "fix", "uncompute", "unfix", "reset_atoms", "delete_atoms")

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        send(command)
        states, key = session.feature(DefinitionStates).states, (command.name.removeprefix("un"), command.words[1])
        if command.name.endswith("_atoms"):
            if command.name == "delete_atoms" or command.words[1] == "id":  # the atoms may have new IDs
                for tracking in [owner for owner in states if owner[0] == "fix"]:
                    del states[tracking]
            return
        states.pop(key, None)
        if len(command.words) > 3 and getattr(find_style(key[0], command.words[3]), "needs_definition_state", False):
            states[key] = session.engine.call(take_snapshot, forces=False)


def members(session: Session, group: str) -> Bools:
    """Which atoms are in a group, in the order of their IDs."""
    if not session.engine.call(Instance.has, "group", group):
        raise InputError(f"there is no group {group!r}")
    return np.asarray(session.engine.call(values.group_members, group).values)


class LiveView(View):
    """It holds for as long as the session gets no further command."""

    def __init__(self, session: Session, start: Snapshot | None = None) -> None:
        self.session, self.script, self.start, self.shares = session, session.state, start, []
        self._groups: dict[str, Bools] = {}
        self._copied: list[str] = []
        #: Whether the shares are to have each atom's virial.
        self.atom_virials = bool(self.script.having(Trait.NEEDS_ATOM_VIRIALS, "compute"))

    @cached_property
    def atoms(self) -> Snapshot:
        atoms, labels = self.session.engine.call(take_snapshot, forces=False, signed=True), self.script.labels
        return atoms.replace(labels=labels) if any(labels.values()) else atoms

    def group(self, name: str) -> Bools:
        if name == "all":
            return np.ones(len(self.atoms), bool)
        if name not in self._groups:
            self._groups[name] = members(self.session, name)
        return self._groups[name].copy()

    def force_settings(self, exclusions: bool = True) -> ForceSettings:
        return neighbour_list_settings(self.session, self.atoms) if exclusions else special_weights(self.session)

    def sub_styles(self, kind: str) -> list[SubStyle]:
        return live_sub_styles(self.session, kind)

    def pair_energy(self, style: SubStyle) -> float:
        if obstacle := make_energy_current(self.session):
            raise NotModelledError(obstacle)
        compute = f"pair {style.name} {style.repeat or ''}" if style.hybrid else "pe pair"
        return self.session.engine.call(live_energy, compute)

    def pair_cutoff(self) -> float | None:
        cutoff = pair_cutoff(self.session)
        restore_ghost_reach(self.session)
        return cutoff

    def setting(self, name: str) -> Any:
        return self.session.engine.call(Instance.setting if name == "dimension" else Instance.value, name)

    def neighbour_builds(self) -> tuple[int, int]:
        return self.session.engine.call(_neighbour_builds)

    def per_atom(self, name: str) -> Array | None:
        if not self.session.engine.call(has_property, name):
            return None
        try:
            return np.asarray(self.session.engine.call(values.property_values, name).values)
        except InputError:  # a property of another atom style
            return None

    def variable(self, name: str) -> Any:
        return _bare(self.session.engine.call(values.variable_value, name))

    def output(self, kind: str, name: str, shape: Shape | None = None) -> Any:
        if kind == "compute" and name in self._copied:
            name = COPY_PREFIX + name
        return _bare(self.session.engine.call(values.output_of, kind, name, shape))

    @contextmanager
    def with_copies(self, computes: Mapping[str, Sequence[str]]) -> Iterator[LiveView]:
        view = copy.copy(self)
        view._copied, view._groups = [], {}
        vars(view).pop("atoms", None)  # an evaluation may have wrapped them since
        try:
            for name, words in computes.items():
                self.session.unrecorded(render("compute", COPY_PREFIX + name, *words))
                view._copied.append(name)
            yield view
        except LammpsError as error:
            if type(error) is not LammpsError or not self.session.engine.alive:
                raise
            raise NotModelledError(f"LAMMPS cannot evaluate it between runs: {error.message}") from None
        finally:
            if self.session.engine.alive:
                self.session.unrecorded(*(f"uncompute {COPY_PREFIX}{name}" for name in reversed(view._copied)))

    def local_rows(self, group: str, *columns: str) -> Array:
        self.session.unrecorded(render("compute", "lammps_ext_rows", group, "property/local", *columns))
        rows: Array = self.output("compute", "lammps_ext_rows", "local")
        self.session.unrecorded("uncompute lammps_ext_rows")
        return rows

    def when_defined(self, kind: str, name: str) -> Snapshot:
        if (state := self.session.feature(DefinitionStates).states.get((kind, name))) is None:
            raise NotModelledError("the state in which it was defined is not known")
        return state

    def is_stand_in(self, compute: str) -> bool:
        return self.session.engine.call(Instance.has, "fix", f"lammps_ext_{compute}")

    def evaluate_again(self) -> str:
        return make_energy_current(self.session, again=True)

    def once(self, function: Callable[[], T]) -> T:
        return self.session.engine.once(function)


def _neighbour_builds(instance: Instance) -> tuple[int, int]:
    return int(instance.lmp.get_thermo("nbuild")), int(instance.lmp.get_thermo("ndanger"))


def _bare(value: Any) -> Any:
    """Per-atom values without their IDs, which are those of the view's atoms."""
    return value.values if isinstance(value, PerAtom) else value
