import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, get_global_param_string

from isenthalp.compounds.catalog import find_component
from isenthalp.errors import InputError
from samples import fluid_named

NAMES = get_global_param_string("FluidsList").split(",")


def test_the_catalog_is_in_step_with_coolprop():
    for name in NAMES:
        c = find_component(name)
        theirs = [PropsSI(key, name) for key in ("Tcrit", "pcrit", "rhomolar_critical", "M")]
        assert c.name == name
        assert [c.Tc, c.pc, c.rhoc, c.molar_mass] == pytest.approx(theirs, rel=1e-6), name


def test_every_fluid_is_dense_just_above_its_boyle_density():
    """Some equations turn wild far above their range, which must not reach down to it."""
    for name in NAMES:
        fluid = fluid_named(name)
        T, rho = np.full(2, 1.1 * fluid.Tc), fluid.substance.boyle_density * np.array([0.98, 1.02])
        p = PropsSI("P", "T", T, "Dmolar", rho, name)
        assert fluid.is_dense(T, p, np.zeros(2, bool)).tolist() == [False, True], name


@pytest.mark.parametrize("name", ["n-butane", "n-Butane", "butane", "R600", "R-600", "106-97-8"])
def test_one_fluid_has_many_names(name):
    assert find_component(name).name == "n-Butane"


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'methane'"):
        find_component("methan")
