"""The mesocnt styles in restart and data files, neither of which LAMMPS reads back correctly."""

from __future__ import annotations

import glob
import math
import re
from pathlib import Path

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.errors import LammpsError
from lammps_ext.io.restart import mesocnt_coefficients
from lammps_ext.io.text import read_text, write_text
from lammps_ext.model.command import Command, render
from lammps_ext.session.forcefield import declares, live_style, live_sub_styles
from lammps_ext.session.session import Send, Session
from lammps_ext.session.workarounds.mesocnt import BUCKLED_FIX
from lammps_ext.styles import angle
from lammps_ext.styles.angle.mesocnt import RESTART_FAULT
from lammps_ext.styles.style_commands import StyleCommands

DATA_FAULT = (
    "write_data writes mesocnt coefficients and a section of buckling flags that read_data refuses. "
    "Use 'write_data FILE nocoeff nofix' and repeat the coefficients, or run the script with 'lammps-ext run'"
)
_FLAGS_SECTION = re.compile(rf"\n{BUCKLED_FIX}\b.*\n\n(?:\d.*\n)*")


class MesocntFiles:
    """Gives the coefficients again after `read_restart`, and rewrites them in what `write_data` wrote."""

    sees = ("read_data", "read_restart", "write_data", "write_restart", "restart")

    def __init__(self, checking: bool) -> None:
        self._checking = checking

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        in_use = declares(session, "angle", "mesocnt") or declares(session, "bond", "mesocnt")
        try:
            send(command)
        except LammpsError as error:
            if command.name == "read_data" and (
                BUCKLED_FIX in error.message or (in_use and "coefficients" in error.message)
            ):
                error.message += f"\nIf LAMMPS wrote this file: {DATA_FAULT}"
            raise
        if command.name == "read_restart" and live_style(session, "angle") == "mesocnt":
            self._after_restart(session, command, send)
        elif command.name == "write_data" and in_use:
            step = str(session.engine.call(Instance.value, "ntimestep"))
            self._after_data(session, Path(session.engine.directory, command.words[1].replace("*", step)))
        elif command.name in ("write_restart", "restart") and self._checking:
            stored = session.state.forces["angle"].style == "mesocnt"  # a hybrid stores no coefficients
            if stored and session.engine.call(_restart_corrupts):
                session.warn(f"{command.origin}: this restart file will not read back: {RESTART_FAULT}")

    def _after_restart(self, session: Session, command: Command, send: Send) -> None:
        if session.state.forces["angle"].style != "mesocnt" or session.state.forces["angle"].unknown:
            if not (rows := _coefficients_in_restart(session, command.words[1])):
                session.warn(f"{command.origin}: {RESTART_FAULT.partition(', or')[0]}")
                return
            session.state.forces["angle"] = StyleCommands("angle", "mesocnt", rows=rows)
        for row in [] if self._checking else list(session.state.forces["angle"].rows):
            send(command.rewritten("angle_coeff", *row))

    def _after_data(self, session: Session, path: Path) -> None:
        parts = [
            part for kind in ("bond", "angle") for part in live_sub_styles(session, kind) if part.name == "mesocnt"
        ]

        def mend() -> bool:
            """Returns whether the file is faulty as it is left."""
            written = read_text(path)
            text, known = _FLAGS_SECTION.sub("", written), True
            for part in parts:
                pattern = rf"({part.kind.title()} Coeffs # mesocnt\n\n)(?:\d+ [^a-zA-Z\n].*\n)+"
                rows = "".join(render(*types, *words) + "\n" for types, words in sorted(part.coefficients.items()))
                known &= not part.unknown or not re.search(pattern, text)
                text = re.sub(pattern, lambda match: match.group(1) + rows, text)  # noqa: B023
            if text != written and known and not self._checking:
                write_text(path, text)
                return False
            return text != written

        if session.engine.once(mend):
            session.warn(f"{path.name} will not read back: {DATA_FAULT}")


def _restart_corrupts(instance: Instance) -> bool:
    """Whether one angle has another energy after a restart in this LAMMPS, by trying it."""
    path, energies = instance.folder / "trial.restart", []
    with instance.scratch() as scratch:
        scratch.commands(
            [
                *("units metal", "atom_style angle", "region box block 0 9 0 9 0 9"),
                "create_box 1 box angle/types 1 extra/angle/per/atom 1",
                *(f"create_atoms 1 single {x} {y} 1" for x, y in [(1, 1), (2, 1), (3, 1.1)]),
                *("mass 1 1", "pair_style zero 3", "pair_coeff * *", "angle_style mesocnt"),
                *("angle_coeff 1 buckling custom 400 50 5", "create_bonds single/angle 1 1 2 3"),
            ]
        )
        for between in ([], [render("write_restart", path), "clear", render("read_restart", path)]):
            scratch.commands([*between, "run 0 post no"])
            energies.append(output_of(scratch, "compute", "thermo_pe", "scalar"))
    return not math.isclose(energies[0], energies[1], rel_tol=1e-9)


def _list_coefficients(instance: Instance, restart: str, listing: Path) -> None:
    """`write_coeff` wants every style complete, which those of a live simulation are not yet."""
    with instance.scratch() as scratch:
        others = [f"{kind}_style none" for kind in ("pair", "bond", "dihedral", "improper")]
        scratch.commands(
            [render("read_restart", restart), *others, "atom_modify sort 0 0", render("write_coeff", listing)]
        )


def _coefficients_in_restart(session: Session, name: str) -> list[tuple[str, ...]]:
    """The rows of `angle_coeff` that a restart file from anywhere stands for, or none if they cannot be found."""
    listing = session.engine.folder / "coefficients"
    session.engine.call(_list_coefficients, name, listing)

    def find() -> list[tuple[str, ...]]:
        rounded = np.array(
            [line.split()[2:] for line in read_text(listing).split("\n") if line.startswith("angle_coeff")]
        )
        paths = glob.glob(
            glob.escape(str(Path(session.engine.directory, name.replace("%", "base")))).replace("[*]", "*")
        )
        for path in sorted(paths, key=lambda path: (len(path), path), reverse=True):  # LAMMPS takes the latest step
            if rounded.ndim == 2 and rounded.shape[1] == 4 and np.char.isdigit(rounded[:, 0]).all():
                rows = mesocnt_coefficients(path, rounded.astype(np.float64))
                if rows is not None:
                    styles = [
                        angle.Mesocnt.custom(k_h, *([k_b, math.degrees(limit)] if flag else []))
                        for flag, k_h, k_b, limit in rows.tolist()
                    ]
                    return [(str(number), *style.arguments().split()) for number, style in enumerate(styles, 1)]
        return []

    return session.engine.once(find)
