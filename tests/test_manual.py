"""The examples of the manual, taken from its pages and run."""

import re

import pandas as pd
import pytest

import isenthalp
from isenthalp.compounds.catalog import find_component
from isenthalp.eos import registry
from studies import ROOT, build, shell, write_study

pytestmark = pytest.mark.slow


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


def test_the_readmes_valve_gives_its_margins(tmp_path):
    """Its first block is `make` and `make test`, which CI runs."""
    (command,) = (text for text in blocks("README.md", "sh") if "isenthalp valve" in text)
    printed = shell(command, tmp_path)
    assert all(words in printed for words in ("dew point", "hydrate temperature", "preheating"))


def test_the_valve_commands(tmp_path):
    """Those that need no file print every indented line of the page's first example."""
    scripts = [text for text in blocks("docs/valves.md", "sh") if "--cases" not in text]
    printed = shell("".join(scripts), tmp_path)
    page = (ROOT / "docs/valves.md").read_text(encoding="utf-8")
    shown = page.split("among other lines:")[1].split("`ok` says")[0].split("\n")
    assert "kJ/kg" in printed and all(line.strip() in printed for line in shown)


@pytest.mark.parametrize("page", ["README.md", "docs/valves.md"])
def test_the_library_calls(page, tmp_path, monkeypatch):
    if page == "README.md":  # it reads a study's results
        config = "fluids: {argon: {isobars: 1 MPa, temperatures: 300 K, inversion: false}}"
        build(write_study(tmp_path, config), skip=("score",))
        monkeypatch.chdir(tmp_path)
    (code,) = blocks(page, "python")
    names, calls = {}, [line for line in code.splitlines() if line.startswith("isenthalp.")]
    exec(code, names)
    assert calls and all(set(eval(call, names)["status"]) == {"ok"} for call in calls)


def test_the_guide_to_adding_an_equation_of_state(tmp_path, monkeypatch):
    (code,), names = blocks("docs/architecture.md", "python"), {}
    exec(code, names)
    (model,) = names["MODELS"]
    monkeypatch.setitem(registry.MODELS, model.name, model)
    assert len(code.splitlines()) < 40

    # An equation whose constants come from the critical conditions boils there.
    argon = find_component("argon")
    near = isenthalp.properties("argon", argon.Tc, [0.999 * argon.pc, 1.001 * argon.pc], model.name)
    assert near["rho_mol_per_m3"][1] > 1.15 * near["rho_mol_per_m3"][0]
    assert isenthalp.throttle("argon", 300, 5e6, 1e6, model.name)["status"][0] == "ok"

    config = "fluids: {argon: {isobars: 1 MPa, temperatures: [250 K, 300 K], eos: cs-vdw}}"
    build(write_study(tmp_path, config), skip=("figures",))
    assert set(pd.read_parquet(tmp_path / "results/tables")["status"]) == {"ok"}
    assert pd.read_parquet(tmp_path / "results/scores/summary.parquet")["n"].item() == 2
    assert len(pd.read_parquet(tmp_path / "results/inversion")) > 100
