"""The tutorial of docs/liquids.md, from the files that the page prints."""

import re

import pytest
from CoolProp.CoolProp import PropsSI

import isenthalp
from studies import ROOT, build, write_study

pytestmark = pytest.mark.slow


def test_an_oil_gets_tables_from_its_molar_mass(tmp_path):
    page = (ROOT / "docs/liquids.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", page, re.S))
    folder = write_study(tmp_path, files.pop("config/config.yaml"), files)
    notes = build(folder, skip=["figures", "score"])
    assert set(notes["tables", "oil", "liquid"].facts["statuses"]["liquid"]) >= {"ok"}
    row = isenthalp.properties("oil", 323.15, 20e6, folder / "results/fits/oil/liquid.json").iloc[0]
    true = PropsSI("d(T)/d(P)|Hmolar", "T", 323.15, "P", 20e6, "MethylOleate")
    assert f"{1e6 * true:.3f}".replace("-", "−") in page
    assert row.status == "ok"
    assert row.mu_JT_K_per_Pa == pytest.approx(true, abs=row.u_mu_JT_K_per_Pa)
