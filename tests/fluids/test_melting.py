"""Melting lines where CoolProp's is wrong or missing."""

import pytest
from CoolProp.CoolProp import AbstractState, iP, iT

import isenthalp
from isenthalp.equilibrium.solids import known_solids


def reasons(name, T, p):
    return isenthalp.properties(name, T, p)["reason"].astype(object).fillna("").tolist()


@pytest.mark.parametrize("name", ["hydrogen", "orthohydrogen"])
def test_hydrogen_freezes_where_parahydrogen_does(name):
    T = AbstractState("HEOS", "ParaHydrogen").melting_line(iT, iP, 2e7)
    assert reasons(name, [T - 1, T + 1], 2e7) == ["solid", ""]


@pytest.mark.parametrize("name", ["Benzene", "p-Xylene", "n-Dodecane"])
def test_a_compressed_liquid_freezes_as_it_does_in_a_mixture(name):
    solid = known_solids()[name]
    T = float(solid.melting_temperature(6e7))
    assert reasons(name, [T - 3, T + 3], 6e7) == ["solid", ""]
    assert reasons(name, [solid.T_triple + 0.1], 1e5) == [""]
