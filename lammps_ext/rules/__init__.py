"""Rules that find mistakes in a script. Each is one file in this folder, which is found without being listed."""

from lammps_ext.rules.base import Rule, register_rule, registered_rules
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run

__all__ = ["Finding", "Rule", "Run", "register_rule", "registered_rules"]
