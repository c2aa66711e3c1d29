"""Tables from the speed of sound, against the reference equation."""

import numpy as np

from isenthalp.data.observations import RHO, W
from isenthalp.labels import Status
from isenthalp.sound.methods import SoundSolver
from samples import aad, fluid_named, from_files, mesh, sampled, truth
from validation.fits import Errors

NOISE = 1e-4
ARGON_T, ARGON_P = np.arange(200, 301, 25), np.arange(2e6, 10.1e6, 2e6)
GASES = ("argon", "nitrogen", "methane", "CO2", "ethane", "krypton")
# Ranges of T; the pressures run to 80 MPa.
LIQUIDS = {"toluene": (260, 380), "water": (283, 363), "n-heptane": (250, 370)}
# The method, and the range of T and the highest p of the sound speeds used.
MEASURED = {
    "toluene": ("isobar", (259, 381), 101e6),
    "water": ("isobar", (282, 364), 101e6),
    "helium": ("surface", (273, 424), 16e6),
}


def errors(solution, T, p):
    return Errors.of(solution.evaluate(T, p), truth(solution.start.fluid, "mu", T, p))


def argon(method, noise=0.0, seed=0):
    """The paper's case: on its Table 1, which leaves out the starting isotherm."""
    fluid = fluid_named("argon")
    speeds = sampled(fluid, W, *mesh(ARGON_T, ARGON_P), noise, seed)
    T, p = (axis.ravel() for axis in np.meshgrid(1.0 * ARGON_T[1:], ARGON_P, indexing="ij"))
    return errors(SoundSolver(fluid, speeds, ()).solve(method), T, p)


def synthetic(name, methods, seed):
    """A gas on argon's grid in reduced terms, or a liquid. Errors by method, inside the data."""
    fluid = fluid_named(name)
    Tc, pc = fluid.substance.Tc, fluid.substance.pc
    if name in LIQUIDS:
        T, p = np.linspace(*LIQUIDS[name], 7), np.linspace(0.5e6, 80e6, 10)
    else:
        T = np.linspace(1.3 * Tc, min(2 * Tc, max(fluid.ideal.trusted[1], 1.5 * Tc)), 7)
        p = np.linspace(0.4 * pc, 2 * pc, 7)
    solver = SoundSolver(fluid, sampled(fluid, W, *mesh(T, p), NOISE, seed), ())
    between = mesh((T[1:] + T[:-1]) / 2, (p[1:] + p[:-1]) / 2)
    return {method: errors(solver.solve(method), *between) for method in methods}


def _speeds(name, external):
    _, (low, high), p_max = MEASURED[name]
    data = from_files(fluid_named(name), external / "measured" / name / "sound.csv")
    return data[(low < data.T) & (high > data.T) & (data.p < p_max)]


def measured(name, external):
    """Errors of μJT, and the AAD of density, at the states of the sound speeds."""
    fluid, speeds = fluid_named(name), _speeds(name, external)
    solution = SoundSolver(fluid, speeds, ()).solve(MEASURED[name][0])
    rho = solution.evaluate(speeds.T, speeds.p).rho
    return errors(solution, speeds.T, speeds.p), aad(rho, truth(fluid, RHO, speeds.T, speeds.p))


def toluene_without_reference_density(external):
    """Start from one set of densities. Returns the count and AAD of another's, inside the data."""
    fluid, folder = fluid_named("toluene"), external / "measured" / "toluene"
    data = from_files(fluid, folder / "sound.csv", folder / "density_a.csv")
    other = from_files(fluid, folder / "density_b.csv")
    states = SoundSolver(fluid, data, (RHO,)).solve("isobar").evaluate(other.T, other.p)
    ok = states.status == Status.OK
    return int(ok.sum()), aad(states.rho[ok], other.value[ok])
