from dataclasses import replace

import numpy as np
import pytest

from isenthalp.data.observations import CP
from isenthalp.eos.registry import MODELS
from isenthalp.fit.cp_data import smooth_cp
from isenthalp.fluids.measured_cp import MeasuredCp
from isenthalp.labels import Status
from isenthalp.state.properties import FluidModel
from samples import fluid_named, mesh, sampled, truth


@pytest.mark.parametrize("noise", [0, 3e-3])
def test_a_cp_that_is_smoothed_across_its_ridge_is_not_ok(noise):
    fluid = fluid_named("CO2")
    data = sampled(fluid, CP, *mesh(range(280, 381, 10), np.linspace(1e6, 15e6, 8)), noise)
    smoothed = smooth_cp(fluid, data)
    fluid = replace(fluid, measured_cp=MeasuredCp.from_record(smoothed.to_record()))
    T, p = mesh(range(280, 381, 5), np.linspace(1e6, 15e6, 29))
    states = FluidModel(fluid, MODELS["reference"], cp="measured").evaluate(T, p)
    ok = states.status == Status.OK
    assert ok.sum() > 100
    assert states.cp[ok] == pytest.approx(truth(fluid, CP, T, p)[ok], rel=0.1)
