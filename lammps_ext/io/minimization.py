"""The statistics that LAMMPS prints at the end of a minimization."""

from __future__ import annotations

import re
from dataclasses import dataclass

_NUMBER = r"[ \t]+([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan|inf))"
_STATISTICS = re.compile(
    r"^Minimization stats:\s+"
    r"Stopping criterion = (\S.*?)\s+"
    rf"Energy initial, next-to-last, final =\s*{_NUMBER * 3}\s+"
    rf"Force two-norm initial, final ={_NUMBER * 2}\s+"
    rf"Force max component initial, final ={_NUMBER * 2}\s+"
    r"Final line search alpha.*\s+"
    r"Iterations, force evaluations = (\d+) (\d+)[ \t\r]*\n",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Minimization:
    """How a minimization ended, to the digits that LAMMPS prints.

    Attributes
    ----------
    criterion
        Why it stopped, in LAMMPS's words, such as "force tolerance" or "max iterations".
    initial_energy, previous_energy, final_energy
        Before it, one iteration before its end, and at its end. Under `thermo_modify norm yes` they are per atom.
    initial_force_norm, final_force_norm
        The length of the vector of all forces, in force units. It includes those of `fix box/relax` on the box.
    initial_force_max, final_force_max
        The largest component of that vector.
    iterations, evaluations
        The iterations, and the evaluations of the forces, that it took.
    """

    criterion: str
    initial_energy: float
    previous_energy: float
    final_energy: float
    initial_force_norm: float
    final_force_norm: float
    initial_force_max: float
    final_force_max: float
    iterations: int
    evaluations: int

    @property
    def converged(self) -> bool:
        """Whether it met one of its tolerances. A line search that could go no further has not."""
        return self.criterion in ("energy tolerance", "force tolerance", "forces are zero")

    @property
    def ran_out(self) -> bool:
        """Whether it was stopped by its limit on iterations or on evaluations."""
        return self.criterion.startswith(("max iterations", "max force evaluations"))


def parse_minimizations(text: str) -> list[Minimization]:
    """Each minimization in a log or in screen output whose statistics are complete, in order."""
    found = []
    for criterion, *numbers, iterations, evaluations in _STATISTICS.findall(text):
        initial, previous, final, first_norm, last_norm, first_max, last_max = map(float, numbers)
        found.append(
            Minimization(
                criterion=criterion,
                initial_energy=initial,
                previous_energy=previous,
                final_energy=final,
                initial_force_norm=first_norm,
                final_force_norm=last_norm,
                initial_force_max=first_max,
                final_force_max=last_max,
                iterations=int(iterations),
                evaluations=int(evaluations),
            )
        )
    return found
