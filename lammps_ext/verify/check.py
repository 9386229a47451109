"""One comparison."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

Status = Literal["agrees", "differs", "unchecked"]


@dataclass(frozen=True)
class Check:
    """One comparison. `style` is LAMMPS's name for it, and `kind` is "pair", "angle", "compute" and so on.

    `error` is the largest difference as a fraction of the quantity's scale. `lammps` and `reference` are the
    values of a scalar, and `worst` names the atom, component or node with the largest difference. `name` is the
    ID of a template or a compute.
    """

    kind: str
    style: str
    quantity: str
    step: int
    ranks: int
    status: Status
    error: float | None = None
    tolerance: float | None = None
    lammps: float | None = None
    reference: float | None = None
    worst: dict[str, Any] | None = None
    reason: str = ""
    name: str = ""

    @property
    def label(self) -> str:
        return (
            f"{self.style} {self.name}" if self.kind == "template" else f"{self.kind} {self.style} {self.name}".strip()
        )

    @property
    def explanation(self) -> str:
        """The reason and the worst case, in words."""
        worst = ", ".join(f"{name} {value}" for name, value in (self.worst or {}).items())
        return "; ".join(filter(None, [self.reason, f"worst at {worst}" if worst else ""]))
