"""A file's own analysis is never passed over for the config's gas."""

import numpy as np
import pytest

from datafiles import save
from isenthalp.errors import InputError
from isenthalp.readers.composition import is_own_composition
from isenthalp.readers.reader import read_datasets
from isenthalp.units.compositions import read_fluid

GAS = read_fluid("methane=0.96,ethane=0.04")
FORMS = {
    "valves": ("T_in [degC],p_in [bar],p_out [bar]", "10,70,20", "12,60,20"),
    "densities": ("T [K],p [MPa],rho [mol/m3]", "300,1,408", "310,1,394"),
}


def read(folder, form, cells, columns=None):
    text = "\n".join(f"{row},{cell}" for row, cell in zip(FORMS[form], cells, strict=True))
    return read_datasets(save(folder, text), GAS, columns or {})[0]


@pytest.mark.parametrize(
    ("cells", "methane"),
    [
        (("methane [mol%]", 90, 99), [0.9, 0.99]),
        (("CH4 %", 90, 90), [0.9, 0.9]),
        (("x_methane", 0.9, 0.99), [0.9, 0.99]),
        (("x(CH4)", 0.96, 0.9), [0.96, 0.9]),
        (("ethane", 4.5, 10), [0.955, 0.9]),
        (("x_ethane [ppm]", 500, 0), [0.9995, 1]),
        (("ethane [mass%]", 10, 0), [(90 / 16.0428) / (90 / 16.0428 + 10 / 30.06904), 1]),
        (("w_ethane", 0.1, 0), [(90 / 16.0428) / (90 / 16.0428 + 10 / 30.06904), 1]),
    ],
)
def test_each_row_has_its_own_composition(tmp_path, cells, methane):
    rows = read(tmp_path, "densities", cells).rows
    np.testing.assert_allclose(rows["x_Methane"], methane)
    np.testing.assert_allclose(rows["x_Methane"] + rows["x_Ethane"], 1)


@pytest.mark.parametrize(
    ("form", "cells"),
    [
        ("densities", ("Hydrogen (mol %)", 20, 20)),
        ("densities", ("x1", 0.9, 0.99)),
        ("densities", ("ethane [vol%]", 10, 20)),
        ("densities", ("x_methane,x_ethane", "0.9,0.05", "0.9,0.1")),
        ("densities", ("x_methane,w_ethane", "0.9,0.1", "0.9,0.1")),
        ("valves", ("x1", 0.9, 0.99)),
        ("valves", ("methane [mol%],other [mol%]", "90,10", "95,5")),
    ],
)
def test_a_composition_that_cannot_be_used_is_refused(tmp_path, form, cells):
    with pytest.raises(InputError, match="composition"):
        read(tmp_path, form, cells)
    assert len(read(tmp_path, form, cells, dict.fromkeys(cells[0].split(","), "ignore")).rows) == 2


def test_a_mass_density_is_converted_with_the_rows_own_molar_mass(tmp_path):
    text = (
        "# fluid: methane (1) + ethane (2)\nT [K],p [MPa],rho [kg/m3],x1,u(x1)\n"
        "300,1,6.8,0.9605,0.002\n300,1,9.7,0.5,0.001\n"
    )
    (data,) = read_datasets(save(tmp_path, text), GAS)
    molar_mass = np.array([0.9605, 0.5]) * 0.0160428 + np.array([0.0395, 0.5]) * 0.03006904
    np.testing.assert_allclose(data.rows["rho_mol_per_m3"], [6.8, 9.7] / molar_mass)
    np.testing.assert_allclose(data.rows["u_x_Ethane"], [0.002, 0.001])
    assert list(is_own_composition(data.rows, GAS)) == [True, False]
    assert list(data.rows["line"]) == [3, 4]
    assert not is_own_composition(data.rows, read_fluid("methane=0.9,ethane=0.1")).any()


def test_a_pure_fluid_takes_only_its_own_rows(tmp_path):
    text = "T [K],p [MPa],rho [mol/m3],x_methane,x_ethane\n300,1,408,1,0\n300,1,420,0.5,0.5\n"
    (data,) = read_datasets(save(tmp_path, text), read_fluid("methane"))
    assert list(data.rows["line"]) == [2]
    assert "line 3: a composition with components that Methane lacks" in data.notes[0]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "cells",
    [
        ("methane [mol%]", 96.1, 95.8),
        ("x_ethane", 0.04, 0.041),
        ("ethane [mass%]", 7.2, 7.3),
        ("CO", "Acme", "Apex"),
        ("N2 purge [L/min]", 3, 9),
    ],
)
def test_the_same_composition_and_other_columns_pass(tmp_path, form, cells):
    assert len(read(tmp_path, form, cells).rows) == 2
