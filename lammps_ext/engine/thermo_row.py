"""The last row of thermo output, with all its digits."""

from __future__ import annotations

from lammps_ext.engine.instance import Instance


def last_row(instance: Instance) -> dict[str, float]:
    """The values under their headings. It is empty unless the row was printed on the present step."""
    if instance.lmp.last_thermo_step != instance.value("ntimestep"):
        return {}
    return {heading: float(value) for heading, value in (instance.lmp.last_thermo() or {}).items()}
