"""A release of format 1 must open in every later version. Never make `format-1*` anew."""

import gzip
import lzma
from pathlib import Path

import pandas as pd
import pytest

from isenthalp import properties, read_tables
from isenthalp.formats.columns import TABLE
from isenthalp.labels import REASONS
from studies import ROOT

RELEASE = Path(__file__).parent / "format-1"
FITS = RELEASE.with_name("format-1-fits")
OLD_ROWS = pd.read_csv(FITS / "rows.csv").groupby(["file", "fluid"])


def test_format_1_is_verified_read_compared_and_exported(cli, built, tmp_path):
    """The values are those of methane's reference equation."""
    assert "intact" in cli("verify", RELEASE)
    tables = read_tables(RELEASE)
    assert tables.status.tolist() == ["out_of_range", "ok"]
    assert tables.mu_JT_K_per_Pa[1] == pytest.approx(3.9428e-6, abs=5e-11)
    assert "methane, reference, at 2, 5, 10 MPa" in cli("diff", RELEASE, built)
    cli("export", RELEASE, "--table", "valves", "--units", "degC", "--to", tmp_path / "v.csv")
    outlet = pd.read_csv(tmp_path / "v.csv")["T_out [degC]"].item()
    assert outlet == pytest.approx(224.53 - 273.15, abs=0.005)


@pytest.mark.parametrize("cp", ["eos", "measured"])
def test_a_fit_of_format_1_still_serves(tmp_path, cp):
    """`virial`, fitted to reference densities and heat capacities of argon."""
    path = tmp_path / "virial.json"
    path.write_bytes(gzip.decompress(RELEASE.with_name("format-1-fit.json.gz").read_bytes()))
    row, real = (
        properties("argon", 300, 2e6, **how).iloc[0] for how in ({"eos": path, "cp": cp}, {})
    )
    assert row.status == "ok"
    assert abs(row.mu_JT_K_per_Pa - real.mu_JT_K_per_Pa) < 2 * row.u_mu_JT_K_per_Pa


@pytest.mark.parametrize(("name", "fluid"), OLD_ROWS.groups)
def test_a_stored_fit_of_each_kind_gives_its_old_rows(tmp_path, name, fluid):
    """A regression snapshot: release c368c47 made the fits, from computed data, and the rows."""
    path, then = tmp_path / "fit.json", OLD_ROWS.get_group((name, fluid)).drop(columns="file")
    path.write_bytes(lzma.decompress((FITS / f"{name}.json.xz").read_bytes()))
    now = properties(fluid, then.T_K, then.p_Pa, eos=path)
    assert list(now) == list(then)
    for column in then:
        if now[column].dtype == float:
            rel = 1e-5 if column.startswith("u_") else 1e-8  # u comes from finite differences
            assert now[column].tolist() == pytest.approx(list(then[column]), rel, 0, nan_ok=True)
        else:
            assert now[column].astype(object).fillna("").tolist() == list(then[column].fillna(""))


def test_todays_tables_keep_the_columns_of_format_1(built):
    then, now = read_tables(RELEASE).dtypes, read_tables(built).dtypes
    assert now[then.index].to_dict() == then.to_dict()


def test_the_manual_names_every_column_and_reason():
    page = (ROOT / "docs/outputs.md").read_text()
    assert [name for name in (*TABLE.columns, *REASONS) if f"`{name}`" not in page] == []
