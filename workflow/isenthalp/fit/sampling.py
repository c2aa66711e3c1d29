"""Densities sampled from the reference equation, for `fit_to: reference`."""

import numpy as np

from isenthalp.data.observations import RHO, SAMPLED, Observations
from isenthalp.eos.registry import MODELS
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import Status
from isenthalp.state.properties import FluidModel

_ISOTHERMS = 18  # about as many as a thorough laboratory measures
_P_MAX = 100e6  # Pa: the highest isobar of the usual tables
# Relative. The samples are exact, but over so wide a range no model here follows them closer.
_UNCERTAINTY = 5e-5


def default_range(fluid: Fluid) -> tuple[float, float]:
    """The temperatures to sample: from the cold liquid to past the Boyle temperature and 450 K."""
    Tc, triple = fluid.substance.Tc, fluid.freezing[1][0]
    return max(1.01 * triple, 0.35 * Tc), min(max(2.7 * Tc, 450), fluid.ideal.trusted[1])


def sample_reference(fluid: Fluid, T_range: tuple[float, float]) -> Observations:
    """Densities on each isotherm: in even steps of density, and of pressure in the dense fluid."""
    model, substance = FluidModel(fluid, MODELS["reference"]), fluid.substance
    rows = []
    for temperature in np.geomspace(*T_range, _ISOTHERMS):
        fine_p = np.geomspace(1e4, _P_MAX, 200)
        fine = model.evaluate(np.full_like(fine_p, temperature), fine_p)
        usable = fine.status == Status.OK
        pressures = []
        liquid = fluid.real_phase(np.full_like(fine_p, temperature), fine_p).liquid
        for on in (usable & ~liquid, usable & liquid):
            p, delta = fine_p[on], fine.rho[on] / substance.rhoc
            if len(p) < 2:
                continue
            dilute = np.linspace(0.1, 1, 8) * min(0.245, delta[-1])
            wanted = np.append(dilute, np.arange(0.4, 2.41, 0.2))
            wanted = wanted[(wanted >= delta[0]) & (wanted <= delta[-1])]
            pressures += np.exp(np.interp(np.log(wanted), np.log(delta), np.log(p))).tolist()
            dense = p[delta * substance.rhoc > substance.boyle_density]
            if len(dense) > 1:
                pressures += np.linspace(max(dense[0], 1e5), dense[-1], 9).tolist()
            elif delta[-1] > 0.25 or p[-1] == fine_p[-1]:
                pressures.append(p[-1])
        rows += [(temperature, p) for p in sorted(set(pressures))]
    T, p = np.array(rows).reshape(-1, 2).T.copy()
    states = model.evaluate(T, p)
    data = Observations.of(RHO, T, p, states.rho, _UNCERTAINTY * states.rho, SAMPLED)
    return data[states.status == Status.OK]
