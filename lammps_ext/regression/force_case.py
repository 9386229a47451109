"""LAMMPS's force-style test cases, in YAML, on any number of ranks."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.yaml_file import read_yaml
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render
from lammps_ext.regression.outcome import Status
from lammps_ext.regression.sandboxed import case_session
from lammps_ext.regression.tolerances import Tolerances, tolerance_of
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Session
from lammps_ext.session.variables import define
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.verify.compare import VIRIAL_COMPONENTS, Subject
from lammps_ext.verify.forces import KNOWN_FAULT, check_forces

#: No case is held to less than this, whatever its epsilon.
SMALLEST_EPSILON = 1e-13
#: LAMMPS's own runner allows this many times epsilon after four steps.
_AFTER_RUN = 10


@dataclass(frozen=True, eq=False)
class ForceCase:
    """`expected` has the energies, "stress" and "forces" under "init" and under "run". Forces come sorted by ID."""

    path: Path
    kind: str
    commands: str
    needs: list[tuple[str, str]]
    epsilon: float
    expected: dict[str, dict[str, Floats]]

    @classmethod
    def read(cls, path: Path) -> ForceCase:
        document = read_yaml(path)

        def text(key: str, default: str | None = None) -> str:
            if not isinstance(value := document.get(key, default), str):
                raise InputError(f"expected the key {key} with text or numbers")
            return value

        def numbers(key: str, columns: int, rows: int = 1) -> Floats:
            values = [to_float(word, f"a number in {key}") for word in text(key).split()]
            if len(values) != columns * rows:
                raise InputError(f"expected {columns * rows} numbers in {key}, found {len(values)}")
            table = np.array(values).reshape(rows, columns)
            return table[np.argsort(table[:, 0]), 1:] if key.endswith("forces") else table.squeeze()

        try:
            kind = next((kind for kind in FORCE_KINDS if f"{kind}_style" in document), "pair")
            lines = [
                text("pre_commands", ""),
                render("include", text("input_file")),
                f"{kind}_style {text(f'{kind}_style')}",
            ]
            lines += [f"{kind}_coeff {row}" for row in text(f"{kind}_coeff").splitlines() if row.strip()]
            lines += ["pair_modify table 0 table/disp 0"] * (kind == "pair") + [text("post_commands", "")]
            widths = dict.fromkeys(["vdwl", "coul"] if kind == "pair" else ["energy"], 1) | {"stress": 6}
            expected = {
                stage: {name: numbers(f"{stage}_{name}", width) for name, width in widths.items()}
                | {"forces": numbers(f"{stage}_forces", 4, to_int(text("natoms")))}
                for stage in ("init", "run")
            }
            needs = [
                (words[0], words[1]) for words in map(str.split, text("prerequisites", "").splitlines()) if words[1:]
            ]
            return cls(path, kind, "\n".join(lines), needs, max(to_float(text("epsilon")), SMALLEST_EPSILON), expected)
        except InputError as error:
            raise FileFormatError(path, None, f"this is no complete force-style case: {error}") from None

    def set_up(self, session: Session) -> str:
        """Bring the case's system into a session. Returns what this LAMMPS lacks for it, if anything."""
        if lacking := [
            f"{kind} {name}" for kind, name in self.needs if name not in session.engine.call(Instance.styles, kind)
        ]:
            return f"this LAMMPS lacks {', '.join(lacking)}"
        define(session, "input_dir", ".")
        Interpreter(session).run_text(self.commands, self.path.name)
        return ""


def _values(instance: Instance, names: list[str]) -> dict[str, Floats]:
    values = {name: output_of(instance, "compute", f"case_{name}", "scalar") for name in names}
    pressure = output_of(instance, "compute", "case_stress", "vector")
    stress = pressure * current_box(instance).volume / instance.value("nktv2p")
    return values | {"stress": stress, "forces": by_id(instance, local(instance, "f", 3))[1]}


def _measured(session: Session, case: ForceCase, run: str) -> dict[str, Floats]:
    Interpreter(session).run_text(run, case.path.name)
    # A case holds the style's own energy and stress, and LAMMPS's computes would add the tail correction to them.
    tails = [words for words in session.state.forces["pair"].modifiers if "tail" in words]
    session.unrecorded(*["pair_modify tail no"] * bool(tails))
    values = session.engine.call(_values, [name for name in case.expected["init"] if name not in ("stress", "forces")])
    session.unrecorded(*(render("pair_modify", *words) for words in tails))
    return values


def _differences(case: ForceCase, stage: str, found: dict[str, Floats], tolerances: Tolerances) -> list[str]:
    expected, subject, lines = case.expected[stage], Subject("", "", 0, 0), []
    sizes = {name: float(np.abs(values).max()) for name, values in expected.items()}
    # Energies and the stress are sums that may cancel, so each is measured against the larger of them all.
    summed = max(size for name, size in sizes.items() if name != "forces")
    for name, values in expected.items():
        tolerance = tolerance_of(tolerances, name, case.epsilon * (1 if stage == "init" else _AFTER_RUN))
        rows = {
            "stress": ("component", VIRIAL_COMPONENTS),
            "forces": ("atom", range(1, len(values) + 1) if values.ndim else ()),
        }.get(name)
        check = subject.compare(
            name, found[name], values, sizes[name] if name == "forces" else summed, tolerance=tolerance, rows=rows
        )
        if check.status == "differs":
            worst = check.worst or {"lammps": check.lammps, "reference": check.reference}
            where = f" at {rows[0]} {worst[rows[0]]}" if rows and check.worst else ""
            error = check.reason or f"off by {check.error:.1e} of its scale, where {tolerance:.1e} is allowed"
            lines.append(f"{stage}_{name}{where} is {worst['lammps']} and should be {worst['reference']}: {error}")
    return lines


def run_case(rank: Rank, case: ForceCase, tolerances: Tolerances) -> tuple[Status, str]:
    with case_session(rank, case.path.parent) as session:
        if lacking := case.set_up(session):
            return "skipped", lacking
        style = session.engine.call(Instance.value, "pair_style")
        computes = {"vdwl": f"pair {style} evdwl", "coul": f"pair {style} ecoul", "energy": f"pe {case.kind}"}
        computes["stress"] = f"pressure NULL {case.kind}"
        session.unrecorded(
            *(f"compute case_{name} all {words}" for name, words in computes.items() if name in case.expected["init"])
        )
        first = _differences(
            case, "init", _measured(session, case, "thermo_style custom step pe press\nrun 0 post no"), tolerances
        )
        later = _differences(
            case, "run", _measured(session, case, "fix 1 all nve\nthermo 2\nrun 4 post no"), tolerances
        )
        report = check_forces(LiveView(session))
    if first or later:
        start = "It starts at step 0." if first else "Step 0 agrees, and step 4 does not."
        hint = "A case is recorded on one rank. On more, create_atoms numbers atoms anew and random numbers differ."
        return "failed", "\n".join([*(first or later), start, *[hint] * (rank.comm.Get_size() > 1)])
    reasons = {check.reason for check in report.having("differs")}
    if reasons and all(reason.startswith(KNOWN_FAULT) for reason in reasons):
        return "passed", f"LAMMPS matches the case, but the case itself holds {'; '.join(sorted(reasons))}"
    if reasons:
        return "failed", "LAMMPS matches the case, but not the reference:\n" + "\n".join(
            text for label, text in report.remarks() if label == "differs"
        )
    checked = dict.fromkeys(check.label for check in report.having("agrees"))
    return "passed", f"{', '.join(checked)} also agrees with the reference" * bool(checked)
