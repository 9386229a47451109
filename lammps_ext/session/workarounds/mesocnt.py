"""The mesocnt styles within one simulation: bad coefficients, the flag `i_buckled` and per-angle energies."""

from __future__ import annotations

from lammps_ext.engine.atoms import has_property, take_snapshot
from lammps_ext.engine.values import property_values
from lammps_ext.errors import InputError
from lammps_ext.model.command import Command, id_ranges
from lammps_ext.session.forcefield import bonded_styles, declares
from lammps_ext.session.session import EVALUATIONS, PROVIDE, Send, Session
from lammps_ext.styles import angle, bond
from lammps_ext.styles.angle.mesocnt import LOCAL_ENERGY, buckled_atoms
from lammps_ext.styles.recorded import Words

#: The fix that LAMMPS makes for the flag, but not before the first run.
BUCKLED_FIX = "angle_mesocnt_buckled"
_THETA, _ENERGY = "lammps_ext_theta", "lammps_ext_bending"


def define_buckled(session: Session, send: Send) -> None:
    if not session.engine.call(has_property, "i_buckled"):
        send(Command.of("fix", BUCKLED_FIX, "all", "property/atom", "i_buckled", "ghost", "yes"))


class Mesocnt:
    """Keeps from LAMMPS what would crash it, and has the flag and `compute angle/local` right before each run."""

    def __init__(self, checking: bool) -> None:
        self._checking = checking
        #: For each compute that was redefined: its words as the user gave them, and as LAMMPS has them.
        self._redefined: dict[str, tuple[Words, Words]] = {}

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        if command.name in ("angle_coeff", "bond_coeff"):
            _validate(session, command)
        elif declares(session, "angle", "mesocnt"):
            if command.name in EVALUATIONS:
                self._set_flags(session, send)
                if not self._checking:
                    self._mend_local_energies(session, send)
            elif "i_buckled" in command.text and command.words[3:4] != ("property/atom",):
                define_buckled(session, send)
                if command.name == PROVIDE and (not session.forces_current or session.has_shake_springs):
                    session.evaluate_in_place()
        send(command)

    def _set_flags(self, session: Session, send: Send) -> None:
        """The pair style reads the flags before the angle style has set them for the first time."""
        pairs = declares(session, "pair", "mesocnt") or declares(session, "pair", "mesocnt/viscous")
        if not pairs or session.forces_current or not (styles := bonded_styles(session, "angle", "mesocnt")):
            return
        atoms = session.engine.call(take_snapshot, forces=False, signed=True)
        buckled, _ = buckled_atoms(styles, atoms)
        exists = session.engine.call(has_property, "i_buckled")
        flags = session.engine.call(property_values, "i_buckled").values != 0 if exists else False
        if (buckled == flags).all():
            return
        if self._checking:
            session.warn(
                "tubes are buckled, but i_buckled does not say so yet, so the first forces of pair_style mesocnt are "
                "wrong: put 'run 0' between angle_coeff and pair_style, or use 'lammps-ext run'"
            )
            return
        define_buckled(session, send)
        send(Command.parse("set group all i_buckled 0"))
        if buckled.any():
            for line in [
                f"group {BUCKLED_FIX} id {id_ranges(atoms.ids[buckled].tolist())}",
                f"set group {BUCKLED_FIX} i_buckled 1",
                f"group {BUCKLED_FIX} delete",
            ]:
                send(Command.parse(line))

    def _mend_local_energies(self, session: Session, send: Send) -> None:
        """Replace `eng` by a variable with the whole formula. A variable cannot tell angle types apart."""
        for name, current in list(session.state.computes.items()):
            given, applied = self._redefined.get(name, (current, current))
            given = given if applied == current else current
            if (
                given[1] != "angle/local"
                or "eng" not in given
                or not (styles := bonded_styles(session, "angle", "mesocnt"))
            ):
                continue
            distinct = {style.in_units(session.state.units) for _, style in styles.styles}
            wanted = given
            if any(isinstance(style, angle.Mesocnt) and style.mode == "buckling" for style in distinct):
                if len(distinct) > 1 or not styles.complete or not isinstance(style := distinct.pop(), angle.Mesocnt):
                    session.warn(LOCAL_ENERGY)
                else:
                    theta = given[-1] if "set" in given else _THETA
                    send(Command.of("variable", theta, "internal", 0))
                    send(Command.of("variable", _ENERGY, "equal", style.formula(f"v_{theta}")))
                    wanted = tuple(f"v_{_ENERGY}" if word == "eng" else word for word in given)
                    wanted += () if "set" in given else ("set", "theta", theta)
            if wanted != current:
                send(Command.of("uncompute", name))
                send(Command.of("compute", name, *wanted))
            self._redefined[name] = given, wanted


def _validate(session: Session, command: Command) -> None:
    kind = command.name.removesuffix("_coeff")
    declared = session.state.forces[kind]
    if (command.words[2:3] if declared.hybrid else (declared.style,)) != ("mesocnt",):
        return
    style: type[angle.Mesocnt | bond.Mesocnt] = angle.Mesocnt if kind == "angle" else bond.Mesocnt
    words = command.words[2 + declared.hybrid :]
    try:
        style.from_words(words).in_units(session.state.units)
    except InputError as error:
        crash = " (LAMMPS would end in a segmentation fault)" if kind == "angle" and len(words) < 2 else ""
        raise InputError(f"{command.origin}: {error}{crash}".lstrip(": ")) from None
