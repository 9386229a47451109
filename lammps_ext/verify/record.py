"""What a report keeps of the runs of a script, so that a page can show them."""

from __future__ import annotations

from dataclasses import dataclass

from lammps_ext.engine.instance import Instance
from lammps_ext.model.switches import YES
from lammps_ext.model.thermo import Thermo
from lammps_ext.model.thinning import STRETCHES, outline
from lammps_ext.rules.run import Run
from lammps_ext.session.session import Session


@dataclass(frozen=True)
class RunRecord:
    """A `run`, `minimize` or `rerun` that a check has seen.

    Attributes
    ----------
    name, origin
        The command's name, and its script and line.
    asked_steps, steps
        The steps or iterations that the script asks for, and those that were taken.
    is_cut, follows_cut, failed
        Whether `--steps` has shortened it, whether it has shortened an earlier one, and whether it ended in an error.
    atoms, ranks, units, dimension, version
        Those of the simulation as the run began. `version` is LAMMPS's, such as 20250722.
    per_atom
        Whether its energies are divided by the number of atoms, as by `thermo_modify norm yes`.
    thermo, rows
        Its thermo output, and the number of rows printed. A long table keeps only the rows of its outline.
    """

    name: str
    origin: str
    asked_steps: int
    steps: int
    is_cut: bool
    follows_cut: bool
    failed: bool
    atoms: int
    ranks: int
    units: str
    dimension: int
    version: int
    per_atom: bool
    thermo: Thermo | None
    rows: int

    @classmethod
    def of(cls, session: Session, run: Run, failed: bool) -> RunRecord:
        state, thermo = session.state, run.thermo
        norms = [value for words in state.kept.get("thermo_modify", []) for value in words.after("norm")]
        ranks, dimension, version = session.engine.call(_settings)
        return cls(
            name=run.command.name,
            origin=run.origin,
            asked_steps=run.asked_steps,
            steps=run.steps,
            is_cut=run.is_cut,
            follows_cut=run.follows_cut,
            failed=failed,
            atoms=run.first_count,
            ranks=ranks,
            units=state.units,
            dimension=dimension,
            version=version,
            per_atom=norms[-1] in YES if norms else state.units == "lj",
            thermo=_thinned(thermo) if thermo else None,
            rows=len(thermo.printed) if thermo else 0,
        )


def _settings(instance: Instance) -> tuple[int, int, int]:
    return instance.setting("world_size"), instance.setting("dimension"), instance.lmp.version()


def _thinned(thermo: Thermo) -> Thermo:
    """Without a column of steps, the rows that are kept get their numbers as the column `Row`."""
    if len(thermo.printed) <= 2 * STRETCHES:
        return thermo
    rows = outline([thermo[name] for name in thermo]).tolist()
    if "Step" in thermo.names:
        return Thermo(thermo.names, [thermo.printed[k] for k in rows])
    return Thermo(["Row", *thermo.names], [[str(k + 1), *thermo.printed[k]] for k in rows])
