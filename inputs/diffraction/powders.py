"""X-ray powder patterns of nickel as a crystal, a polycrystal, a nanoparticle and a glass."""

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from lammps_ext import Box, Simulation, Snapshot, compute, crystals, plot
from lammps_ext.plot.figures import new_figure

A = 3.52
random = np.random.default_rng(1)


def ball(radius: float) -> np.ndarray:
    cells = 2 * int(radius / A + 1)
    positions = crystals.fcc(A).build(cells).positions - cells * A / 2
    return positions[np.linalg.norm(positions, axis=1) < radius]


def polycrystal(side: float = 90.0, grains: int = 6) -> Snapshot:
    """Each grain is the part of a turned crystal that is nearest to its seed."""
    seeds, crystal, parts = random.uniform(0, side, (grains, 3)), ball(0.8 * side), []
    for grain, turn in enumerate(Rotation.random(grains, random)):
        offsets = turn.apply(crystal)
        positions = (seeds[grain] + offsets[np.abs(offsets).max(axis=1) < side / 2]) % side
        parts.append(positions[cKDTree(seeds, boxsize=side).query(positions)[1] == grain])
    positions = np.concatenate(parts)
    overlapping = cKDTree(positions, boxsize=side).query_pairs(2.0, output_type="ndarray")[:, 1]
    return Snapshot(Box([0] * 3, [side] * 3), np.delete(positions, overlapping, axis=0))


def glass() -> Snapshot:
    """Random positions, relaxed to the nearest minimum of the energy."""
    with Simulation() as sim:
        sim.command("""
            units metal
            region box block 0 36 0 36 0 36
            create_box 1 box
            create_atoms 1 random 4000 1 NULL overlap 1.7 maxtry 1000
            mass 1 58.69
            pair_style morse 4.5
            pair_coeff * * 0.3 1.6 2.55
            pair_modify shift yes
            minimize 1e-6 0 5000 50000
        """)
        return sim.snapshot()


if __name__ == "__main__":
    style = compute.Xrd(1.5418, ["Ni"], two_theta=(20, 110))
    powders = {
        "Crystal": style(crystals.fcc(A).build(10)).powder(),
        "Polycrystal of six grains": style(polycrystal()).powder(),
        "Particle, 4 nm across": style(Snapshot(Box([-50] * 3, [50] * 3), ball(20))).powder(),
        "Glass": style(glass()).powder(),
    }
    figure = new_figure(11, 6.4)
    for axes, (title, powder) in zip(figure.subplots(2, 2).flat, powders.items(), strict=True):
        plot.draw_powder(axes, powder, title=title)
    plot.save(figure, "powders.png")
