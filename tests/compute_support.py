"""A small system for computes: a tilted box, gaps in the IDs, groups, and atoms that have crossed its sides."""

from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.registry import is_ours, registered_styles
from lammps_ext.verify.checkpoint import add_shares
from lammps_ext.verify.computes import check_computes
from lammps_ext.verify.thermo_computes import check_thermo_computes

SYSTEM = """
atom_style full
atom_modify map array
lattice fcc 0.9
region box prism 0 4 0 4 0 4 1 0 -1
create_box 2 box
create_atoms 1 box
set type 1 type/fraction 2 0.4 7
mass 1 1.0
mass 2 2.5
set type 1 charge 0.3
set type 2 charge -0.5
variable molecule atom 1+floor(id/20)
set group all mol v_molecule
group gone id 5:256:17
delete_atoms group gone compress no
displace_atoms all random 0.05 0.05 0.05 3
velocity all create 1.2 11 loop geom
pair_style lj/cut 2.5
pair_coeff * * 1.0 1.0
group some id 1:256:3
group others subtract all some
region slab block INF INF INF INF 0.3 2.2
fix move all nve
"""

EXAMPLES = [
    example
    for style in registered_styles().values()
    if issubclass(style, Analysis) and is_ours(style)
    for example in style.examples()
]


def compute_checks(sim, factor=1.0):
    """The rows of the computes. LAMMPS's outputs are multiplied by `factor`, to plant an error in them."""

    class Planted(LiveView):
        def output(self, kind, name, shape=None):
            return super().output(kind, name, shape) * (factor if name == planted else 1)

    planted = list(sim.session.state.computes)[-1]
    view = Planted(sim.session)
    add_shares(view)
    return check_computes(view).checks + check_thermo_computes(view).checks
