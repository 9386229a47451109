"""Each atom's share of the energy or of the virial, added up over some kinds of force."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.switches import YES
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.styles.compute.tallied import agrees, require_no_doubt, with_current_values
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import Expected, Share, View

KINDS = ("pair", "bond", "angle", "dihedral", "improper", "kspace", "fix")


def chosen_terms(style: str, terms: Sequence[str] | str, known: Sequence[str]) -> tuple[str, ...]:
    """`terms` in the order of `known`, or all of those if there are none."""
    if not isinstance(terms, str | list | tuple):
        raise InputError(f"the terms of compute {style} must be a list of {', '.join(known)}, not {terms!r}")
    words = terms.split() if isinstance(terms, str) else terms
    for word in words:
        if word not in known:
            raise InputError(f"compute {style} has the terms {', '.join(known)}, not {word!r}")
    return tuple(word for word in known if word in words or not words)


@dataclass(frozen=True)
class AtomShares:
    """The "energy" or the "virial" (`quantity`) that some `kinds` of force give each atom, in energy units."""

    view: View
    quantity: str
    kinds: Sequence[str]

    def reference(self) -> Floats:
        """The sum from formulas alone. The energy of a kspace style is that of the converged sum."""
        shares = [share for share in self.view.shares if share.kind in self.kinds]
        for kind in self.kinds:
            is_converged = (kind, self.quantity) == ("kspace", "energy") and all(s.reference for s in shares)
            if not (self._is_modelled(kind) or is_converged or (kind == "fix" and not self._fixes_may_add())):
                raise NotModelledError(f"there is no reference for each atom's share of the {kind} {self.quantity}")
        return self._sum([share.reference for share in shares if share.reference])

    def expected(
        self, group: str, lammps: Callable[[], Floats], borrow: Callable[[str], Floats], own: Floats | None = None
    ) -> list[Expected]:
        """`lammps()` against the sum and `own`. What is not modelled is `borrow(kind)`, LAMMPS's for all atoms."""
        modelled = [kind for kind in self.kinds if self._is_modelled(kind)]
        shares = [share for share in self.view.shares if share.kind in modelled]
        references = [share.reference for share in shares if share.reference]
        known, key = self._sum(references) + (0 if own is None else own), f"{self.quantity}/atom"
        scale = sum(one.scales[key] for one in references) + (0.0 if own is None else _largest(own))
        slack = sum(one.slack[key] for one in references)
        members, rows = self.view.group(group), ("atom", self.view.atoms.ids)

        def compare() -> list[Expected]:
            borrowed = {kind: borrow(kind) for kind in self.kinds if kind not in modelled}
            borrowed = {kind: values for kind, values in borrowed.items() if values.any()}
            sums = [row for kind, values in borrowed.items() for row in self._expected_sum(kind, values)]
            note = f"each atom's share of the {' and '.join(borrowed)} {self.quantity} is LAMMPS's own"
            if borrowed and not references and not sums:
                raise NotModelledError(f"{note}: there is no reference for it")
            values = known + sum(borrowed.values())
            values[~members] = 0
            size = scale + sum(map(_largest, borrowed.values()))
            each = Expected(
                values,
                size,
                "atom",
                tolerance=_tolerance(slack, size),
                rows=rows,
                lammps=lammps(),
                note=note if borrowed else "",
                cause=self._cause(shares),
            )
            return [each, *sums]

        found = with_current_values(self.view, compare)
        if not all(map(agrees, found)):
            require_no_doubt(self.view)
        return found

    def _sum(self, references: list[Evaluation]) -> Floats:
        total = np.zeros(len(self.view.atoms) if self.quantity == "energy" else (len(self.view.atoms), 6))
        for reference in references:
            total += np.asarray(self._of_atoms(reference))
        return total

    def _of_atoms(self, evaluation: Evaluation) -> Floats | None:
        return evaluation.energies if self.quantity == "energy" else evaluation.virials

    def _is_modelled(self, kind: str) -> bool:
        """A style that books terms under the pair style ties the two kinds together."""
        if kind == "fix":
            return not self.view.script.fixes
        tied = self._tied(kind)
        return tied <= {*self.kinds} and all(self._has_atoms(s) for s in self.view.shares if s.kind in tied)

    def _tied(self, kind: str) -> set[str]:
        tied = {"pair"}
        for share in self.view.shares:
            has_none = share.kind != "bond" and share.reference is not None and not share.reference.unbooked_energy
            if has_trait(share.kind, share.name, Trait.BOOKS_PAIR_ENERGY) and not has_none:
                tied.add(share.kind)
        return tied if kind in tied else {kind}

    def _has_atoms(self, share: Share) -> bool:
        """Whether a style's reference tells what each atom gets."""
        if share.kind == "kspace" or share.reference is None or self._of_atoms(share.reference) is None:
            return False
        if share.kind == "bond" and has_trait("bond", share.name, Trait.BOOKS_PAIR_ENERGY):
            return False  # it takes pair terms off its atoms
        return self.quantity == "energy" or not has_trait(share.kind, share.name, Trait.OWN_VIRIAL_SHARES)

    def _fixes_may_add(self) -> bool:
        return any(
            fix.modified(self.quantity) in YES
            or fix.style.startswith(("shake", "rattle", "rigid", "external", "plumed", "colvars"))
            or has_trait("fix", fix.style, Trait.IN_FORCE_FIELD)
            for fix in self.view.script.fixes.values()
        )

    def _expected_sum(self, kind: str, borrowed: Floats) -> list[Expected]:
        """The sum over the atoms, if it is known. That of a kspace style is LAMMPS's total, which has its own row."""
        shares = [share for share in self.view.shares if share.kind == kind]
        totals = [one for share in shares if (one := share.lammps if kind == "kspace" else share.reference)]
        if not totals or len(totals) < len(shares) or len(self._tied(kind)) > 1:
            return []
        if self.quantity == "energy":
            values = sum(one.energies.sum() for one in totals)
        else:
            values = sum(one.virial if one.virials is None else one.virials.sum(axis=0) for one in totals)
        scale = sum(one.scales[self.quantity] for one in totals)
        tolerance = _tolerance(sum(one.slack[self.quantity] for one in totals), scale)
        return [Expected(values, scale, quantity=f"{kind} sum", tolerance=tolerance, lammps=borrowed.sum(axis=0))]

    def _cause(self, shares: list[Share]) -> str:
        """A style whose own row differs."""
        name = "energy/atom" if self.quantity == "energy" else "virial"
        for share in shares:
            if share.reference and share.lammps:
                gap = _largest(share.reference.quantity(name) - share.lammps.quantity(name))
                if not gap <= TOLERANCE * share.reference.scales[name] + share.reference.slack[name]:
                    return f"the {self.quantity} of {share.kind} {share.name} differs already"
        return ""


def _largest(values: Floats) -> float:
    return float(np.abs(values).max(initial=0))


def _tolerance(slack: float, scale: float) -> float:
    return TOLERANCE + (slack / scale if scale > 0 else 0)
