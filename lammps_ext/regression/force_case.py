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
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render
from lammps_ext.regression.outcome import Status
from lammps_ext.regression.sandboxed import case_session
from lammps_ext.regression.tolerances import Tolerances, tolerance_of
from lammps_ext.regression.yaml_case import CaseFile, YamlCase, difference, verdict_of_references
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Session
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.verify.forces import check_forces
from lammps_ext.verify.kspace import check_kspace


@dataclass(frozen=True, eq=False)
class ForceCase(YamlCase):
    """`expected` has the energies, "stress" and "forces" under "init" and under "run". Forces come sorted by ID."""

    kind: str
    expected: dict[str, dict[str, Floats]]

    @classmethod
    def read(cls, path: Path) -> ForceCase:
        file = CaseFile(path)
        try:
            kind = next((kind for kind in FORCE_KINDS if f"{kind}_style" in file), "pair")
            lines = [
                file.text("pre_commands", ""),
                render("include", file.text("input_file")),
                f"{kind}_style {file.text(f'{kind}_style')}",
            ]
            lines += [f"{kind}_coeff {row}" for row in file.text(f"{kind}_coeff").splitlines() if row.strip()]
            lines += ["pair_modify table 0 table/disp 0"] * (kind == "pair") + [file.text("post_commands", "")]
            widths = dict.fromkeys(["vdwl", "coul"] if kind == "pair" else ["energy"], 1) | {"stress": 6}
            expected = {
                stage: {name: file.numbers(f"{stage}_{name}", width) for name, width in widths.items()}
                | {"forces": file.per_atom(f"{stage}_forces")}
                for stage in ("init", "run")
            }
            return cls(path, "\n".join(lines), file.needs(), file.epsilon(), kind, expected)
        except InputError as error:
            raise FileFormatError(path, None, f"this is no complete force-style case: {error}") from None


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
    expected, lines = case.expected[stage], []
    sizes = {name: float(np.abs(values).max()) for name, values in expected.items()}
    # Energies and the stress are sums that may cancel, so each is measured against the larger of them all.
    summed = max(size for name, size in sizes.items() if name != "forces")
    for name, values in expected.items():
        tolerance = tolerance_of(tolerances, name, case.epsilon if stage == "init" else case.epsilon_after_run)
        scale = sizes[name] if name == "forces" else summed
        lines.append(difference(f"{stage}_{name}", found[name], values, scale, tolerance))
    return [line for line in lines if line]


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
        view = LiveView(session)
        report = check_forces(view)
        if "kspace_style" in session.state.latest:
            report.extend(check_kspace(view))
    if first or later:
        start = "It starts at step 0." if first else "Step 0 agrees, and step 4 does not."
        hint = "A case is recorded on one rank. On more, create_atoms numbers atoms anew and random numbers differ."
        return "failed", "\n".join([*(first or later), start, *[hint] * (rank.comm.Get_size() > 1)])
    return verdict_of_references(report)
