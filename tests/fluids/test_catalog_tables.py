"""What the package holds of other libraries, or loads in its own way, is what they give."""

import json
import os
import subprocess
import sys

import CoolProp.CoolProp as coolprop
import pytest

import catalog_tables
import isenthalp
from isenthalp.compounds.catalog import blend, missing_pairs
from isenthalp.eos.tables import read_rows


@pytest.mark.parametrize("name", ["units", "pairs", "solids", "joback"])
def test_a_table_is_in_step_with_its_source(name):
    table = getattr(catalog_tables, name)
    held = read_rows(f"isenthalp.{catalog_tables.HEADS[table][0]}", name)
    header, *rows = table()
    assert [list(row.values()) for row in held] == list(map(list, rows))
    assert tuple(held[0]) == header


def test_every_blend_of_coolprop_is_known():
    for name in catalog_tables.blend_names():
        mixed = blend(name)
        if missing_pairs(mixed):
            with pytest.raises(ValueError, match="binary pair"):
                coolprop.AbstractState("HEOS", f"{name}.mix")
        else:
            theirs = catalog_tables.blend_parts(coolprop.AbstractState("HEOS", f"{name}.mix"))
            assert {c.name: x for x, c in mixed.parts} == pytest.approx(theirs), name


def test_the_commands_quick_start_changes_no_result_and_loads_no_slow_library():
    """Beside the critical point, CoolProp's superancillaries matter most."""
    script = (
        "import sys; from isenthalp.cli import app\n"
        "app(['jt', 'CO2', '--T', '304.1 K', '--p', '7.373 MPa', '--json'],"
        " standalone_mode=False)\n"
        "assert not {'pandas', 'pint', 'scipy', 'pyarrow', 'llvmlite'} & set(sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": ""},
    )
    assert done.returncode == 0, done.stderr
    quick, usual = json.loads(done.stdout), isenthalp.properties("CO2", 304.1, 7.373e6).iloc[0]
    assert set(quick) == {*usual.index, "notes"}
    for name in ("mu_JT_K_per_Pa", "rho_mol_per_m3", "phase", "status"):
        assert quick[name] == usual[name]
