"""The columns of thermo output, with all their digits."""

from __future__ import annotations

from collections.abc import Mapping

from lammps_ext.engine.instance import Instance


def last_row(instance: Instance, keywords: Mapping[str, str]) -> dict[str, float]:
    """The value of each column that was printed on the present step. `keywords` maps headings to thermo keywords.

    The library's own copy of the row serves only for its headings: it is not renewed when a step is printed again.
    """
    if instance.lmp.last_thermo_step != instance.value("ntimestep"):
        return {}
    printed = [keywords[heading] for heading in instance.lmp.last_thermo() or {} if heading in keywords]
    values = instance.expand(" ".join(f"$({keyword}:%.17g)" for keyword in printed))
    return dict(zip(printed, map(float, values.split()), strict=True))
