"""Computes. Each takes its settings when it is built, and a snapshot when it is called."""

from lammps_ext.model.pattern import Pattern
from lammps_ext.model.powder import Powder
from lammps_ext.model.xrd_pattern import XrdPattern
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.angle_local import AngleLocal
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.compute.bins import Bins
from lammps_ext.styles.compute.centro import Centro, Centrosymmetry
from lammps_ext.styles.compute.chunk_atom import ChunkAtom, Chunks
from lammps_ext.styles.compute.cluster import Cluster, Clusters
from lammps_ext.styles.compute.cna import Cna, CrystalStructures
from lammps_ext.styles.compute.com import CentreOfMass, Com
from lammps_ext.styles.compute.com_chunk import ChunkCentres, ComChunk
from lammps_ext.styles.compute.coord import Coord
from lammps_ext.styles.compute.dipole import Dipole, DipoleMoment
from lammps_ext.styles.compute.displace_atom import DisplaceAtom, Displacements
from lammps_ext.styles.compute.group_group import GroupGroup, GroupInteraction
from lammps_ext.styles.compute.gyration import Gyration, RadiusOfGyration
from lammps_ext.styles.compute.gyration_chunk import ChunkGyration, GyrationChunk
from lammps_ext.styles.compute.heat_flux import Flux, HeatFlux
from lammps_ext.styles.compute.hexorder import HexOrder
from lammps_ext.styles.compute.hexorder_result import HexOrderResult
from lammps_ext.styles.compute.ke import Energy, Ke
from lammps_ext.styles.compute.ke_atom import KeAtom, KineticEnergies
from lammps_ext.styles.compute.msd import MeanSquareDisplacement, Msd
from lammps_ext.styles.compute.orientorder import OrientOrder, Steinhardt
from lammps_ext.styles.compute.pe import Pe
from lammps_ext.styles.compute.pe_atom import AtomEnergies, PeAtom
from lammps_ext.styles.compute.pressure import Pressure, PressureTensor
from lammps_ext.styles.compute.rdf import RadialDistribution, Rdf
from lammps_ext.styles.compute.reduce import Reduce, Reduced, ReduceRegion
from lammps_ext.styles.compute.saed import Saed
from lammps_ext.styles.compute.series import Diffusion, MsdSeries, VacfSeries
from lammps_ext.styles.compute.stress_atom import AtomStresses, StressAtom
from lammps_ext.styles.compute.temp import Temp, Temperature
from lammps_ext.styles.compute.temp_com import TempCom
from lammps_ext.styles.compute.temp_partial import TempPartial
from lammps_ext.styles.compute.temp_region import TempRegion
from lammps_ext.styles.compute.temp_sphere import TempSphere
from lammps_ext.styles.compute.vacf import Vacf, VelocityCorrelation
from lammps_ext.styles.compute.xrd import Xrd

__all__ = [
    "Analysis",
    "AngleLocal",
    "AtomEnergies",
    "AtomStresses",
    "Bins",
    "CentreOfMass",
    "Centro",
    "Centrosymmetry",
    "ChunkAtom",
    "ChunkCentres",
    "ChunkGyration",
    "Chunks",
    "Cluster",
    "Clusters",
    "Cna",
    "Com",
    "ComChunk",
    "Compute",
    "Coord",
    "CrystalStructures",
    "Diffusion",
    "Dipole",
    "DipoleMoment",
    "DisplaceAtom",
    "Displacements",
    "Energy",
    "Flux",
    "GroupGroup",
    "GroupInteraction",
    "Gyration",
    "GyrationChunk",
    "HeatFlux",
    "HexOrder",
    "HexOrderResult",
    "Ke",
    "KeAtom",
    "KineticEnergies",
    "MeanSquareDisplacement",
    "Msd",
    "MsdSeries",
    "OrientOrder",
    "Pattern",
    "Pe",
    "PeAtom",
    "Powder",
    "Pressure",
    "PressureTensor",
    "RadialDistribution",
    "RadiusOfGyration",
    "Rdf",
    "Reduce",
    "ReduceRegion",
    "Reduced",
    "Saed",
    "Steinhardt",
    "StressAtom",
    "Temp",
    "TempCom",
    "TempPartial",
    "TempRegion",
    "TempSphere",
    "Temperature",
    "Vacf",
    "VacfSeries",
    "VelocityCorrelation",
    "Xrd",
    "XrdPattern",
]
