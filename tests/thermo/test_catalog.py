import pytest
from CoolProp.CoolProp import PropsSI, get_global_param_string

from isenthalp.errors import InputError
from isenthalp.thermo.catalog import find_component

NAMES = get_global_param_string("FluidsList").split(",")


def test_the_catalog_is_in_step_with_coolprop():
    for name in NAMES:
        c = find_component(name)
        theirs = [PropsSI(key, name) for key in ("Tcrit", "pcrit", "rhomolar_critical", "M")]
        assert c.name == name
        assert [c.Tc, c.pc, c.rhoc, c.molar_mass] == pytest.approx(theirs, rel=1e-6), name


@pytest.mark.parametrize("name", ["n-butane", "n-Butane", "butane", "R600", "R-600", "106-97-8"])
def test_one_fluid_has_many_names(name):
    assert find_component(name).name == "n-Butane"


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'methane'"):
        find_component("methan")
