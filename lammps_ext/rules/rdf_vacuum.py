"""A radial distribution function of a system that does not fill its box."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.vacuum import vacuum_gaps
from lammps_ext.styles.view import View

_VAPOUR = 0.02
_EMPTY = 0.2
_RESIZING = ("npt", "nph", "press/", "deform", "box/relax")


@register_rule
class RdfVacuum(Rule):
    """`compute rdf` is normalized by a box that is partly vacuum.

    LAMMPS divides by the mean density of the whole box. For a slab, a wire or a droplet, g(r) is then too high by the
    ratio of the box's volume to the filled one, and changes with the amount of vacuum. The coordination numbers and the
    places of the peaks are right.

    The rule looks at the end of a run for layers across the box that hold at most 2% of the atoms. They must take a
    fifth of the volume, which raises g(r) by a quarter. A gas or a dilute solution has no such layers.
    """

    id = "rdf-vacuum"
    example = """
        lattice fcc 0.8
        region box block 0 4 0 4 0 {}
        region liquid block 0 4 0 4 0 4
        create_box 1 box
        create_atoms 1 region liquid
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        compute g all rdf 20
        fix average all ave/time 1 1 1 c_g[*] mode vector
        run 0
    """
    wrong = "12"
    right = "4"

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        computes = [compute for compute in view.script.computes.values() if compute.style == "rdf"]
        if not computes:
            return
        gaps = vacuum_gaps(view.atoms, _VAPOUR)
        filled = math.prod(1 - gap.fraction for gap in gaps)
        if filled > 1 - _EMPTY:
            return
        if run.is_cut and any(part in style for style in view.script.style_names("fix") for part in _RESIZING):
            yield self.needs_longer(run)
            return
        axes = " and ".join(gap.axis_name for gap in gaps)
        if len(gaps) == 1 and filled > 0.01:
            excess, scaling = f"about {1 / filled:.2g} times too high", f"Multiply it by {filled:.2g}"
        else:  # a round body fills only a part of its bounds, and a sheet has no thickness
            excess, scaling = "too high by the ratio of the volumes", "Scale it to the density of the filled part"
        for compute in computes:
            yield self.finding(
                compute.origin,
                f"{1 - filled:.0%} of the box is vacuum (along {axes}), and compute {compute.id} divides by the "
                f"density of the whole box, so its g(r) is {excess}.",
                f"{scaling}, or use the coordination numbers, which do not depend on the box.",
            )
