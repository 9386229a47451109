"""The forms of compute hexorder/atom that LAMMPS lacks or gets wrong, computed in Python inside the run."""

from __future__ import annotations

from lammps_ext.engine import callbacks
from lammps_ext.engine.hexorder import HexOrderWork
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.io.numbers import is_number
from lammps_ext.model.command import Command
from lammps_ext.session import readers
from lammps_ext.session.forcefield import special_weights
from lammps_ext.session.ghosts import GhostReach, pair_cutoff, restore_ghost_reach, set_ghost_reach
from lammps_ext.session.session import EVALUATIONS, Send, Session
from lammps_ext.styles.compute import HexOrder
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.registry import plain_name


class StandIn:
    """A compute that LAMMPS sees as `property/atom` over an array, which a callback fills."""

    def __init__(self, session: Session, name: str, words: Words) -> None:
        """`words` are those of the compute from its group on."""
        self._session, self.name, self._words = session, name, words
        self.fix, self.array = f"lammps_ext_{name}", f"d2_lammps_ext_{name}"
        self.selections = len(self._work(1.0).style.types)
        self.define()

    def _work(self, default_cutoff: float | None) -> HexOrderWork:
        session = self._session
        style = HexOrder.from_words(self._words[2:], self.name, self._words[0], default_cutoff)
        selected = style.selected(session.engine.call(Instance.setting, "ntypes"), session.state.labels["atom"])
        unlisted = special_weights(session).unlisted[1:] & (not style.bonded)
        return HexOrderWork(style, self.array, selected, tuple(unlisted.tolist()))

    def define(self) -> None:
        """Make the storage and the compute. They go together, since a compute keeps pointing at its first storage."""
        session = self._session
        session.unrecorded(f"fix {self.fix}_values all property/atom {self.array} {3 * self.selections} writedata no")
        session.engine.call(callbacks.attach, self.fix, self._work(1.0))
        session.engine.call(callbacks.plan, self.fix, callbacks.Schedule())
        columns = " ".join(f"{self.array}[{k + 1}]" for k in range(2 * self.selections))
        try:
            session.unrecorded(f"compute {self.name} {self._words[0]} property/atom {columns}")
        except LammpsError:
            if session.engine.alive:
                self.drop()
            raise

    def drop(self) -> None:
        self._session.engine.call(callbacks.detach, self.fix)
        self._session.unrecorded(f"unfix {self.fix}_values")

    def plan(self, schedule: callbacks.Schedule) -> float:
        """Get ready for an evaluation. Returns the cutoff."""
        own = "cutoff" in self._words or any(map(is_number, self._words[2:3]))
        if not own and not self._session.forces_current:
            self._session.evaluate_in_place()  # the pair style's cutoff is known only once it has been set up
        work = self._work(None if own else pair_cutoff(self._session))
        self._session.engine.call(callbacks.plan, self.fix, schedule, work)
        return work.style.cutoff or 0.0


class HexOrders:
    """Stands in for the per-type form, and for `nnn NULL` unless LAMMPS's own answer is to be checked."""

    sees = ("compute", "uncompute", "write_dump", "clear", "replicate", *EVALUATIONS)

    def __init__(self, checking: bool) -> None:
        self._checking = checking
        self._stand_ins: dict[str, StandIn] = {}

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        name = command.name
        if name == "compute" and self._replaces(session, command):
            try:
                self._stand_ins[command.words[1]] = StandIn(session, command.words[1], command.words[2:])
            except InputError as error:
                raise InputError(f"{command.origin}: compute {command.words[1]}: {error}".lstrip(": ")) from None
            session.record(command)
        elif not self._stand_ins:
            send(command)
        elif name in EVALUATIONS:
            self._plan(session, command)
            send(command)
            self._plan(session, Command.of(""))  # an evaluation between runs is for someone who wants the values
            for stand_in in self._stand_ins.values() if name == "run" else ():
                session.engine.call(callbacks.catch_up, stand_in.fix)
        elif name == "replicate":  # it refuses to work beside per-atom storage
            for stand_in in self._stand_ins.values():
                session.unrecorded(f"uncompute {stand_in.name}")
                stand_in.drop()
            try:
                send(command)
            finally:
                for stand_in in self._stand_ins.values() if session.engine.alive else ():
                    stand_in.define()
        else:
            self._other(session, command, send)

    def _other(self, session: Session, command: Command, send: Send) -> None:
        stale = not (session.forces_current and session.computes_ready)
        if (
            command.name == "write_dump"
            and stale
            and any(readers.reads(session.state, n, command) for n in self._stand_ins)
        ):
            self._plan(session, command)
            session.evaluate_in_place()
        send(command)
        if command.name == "clear":
            self._stand_ins.clear()
        elif command.name == "uncompute" and command.words[1] in self._stand_ins:
            self._stand_ins.pop(command.words[1]).drop()
            set_ghost_reach(session)

    def _replaces(self, session: Session, command: Command) -> bool:
        words = command.words
        if plain_name("".join(words[3:4])) != HexOrder.name or not session.engine.call(Instance.setting, "box_exist"):
            return False
        ours = any(map(is_number, words[4:5])) or "bonded" in words
        return (ours or (command.option("nnn") == "NULL" and not self._checking)) and words[
            1
        ] not in session.state.computes

    def _plan(self, session: Session, command: Command) -> None:
        if command.name == "run" and session.state.latest.get("run_style", ("verlet",))[0].startswith("respa"):
            raise InputError(f"{command.origin}: this form of compute hexorder/atom does not work with run_style respa")
        cutoffs = [
            stand_in.plan(readers.schedule(session, name, command)) for name, stand_in in self._stand_ins.items()
        ]
        session.feature(GhostReach).cutoff = max(cutoffs)
        restore_ghost_reach(session)
