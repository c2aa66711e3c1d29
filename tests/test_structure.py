"""What keeps the project whole: its layers, its examples and its generated data."""

import ast
import doctest
import re
import runpy
from graphlib import TopologicalSorter

import pytest

from isenthalp import api
from studies import DATA, ROOT

PACKAGE = ROOT / "workflow" / "isenthalp"
_BASE = {"arrays", "errors", "words", "bundle", "labels", "cores", "typeset"}
_PHYSICS = (
    *("numerics", "eos", "compounds", "autodiff", "equilibrium", "fluids", "backends"),
    *("data", "state", "valves", "fit", "sound", "score"),
)


def layers():
    """Each package's height, from the table in the manual."""
    text = (ROOT / "docs/architecture.md").read_text().split("## Layers")[1].split("##")[0]
    rows = [re.findall(r"`(\w+)`", row) for row in re.findall(r"^\| (`.*?) \|", text, re.M)]
    heights = {name: len(rows) - i for i, names in enumerate(rows) for name in names}
    return heights | dict.fromkeys(_BASE, 0)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_run_one_way():
    height, wrong = layers(), []
    for path in set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("__*__.py")):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in imports(path):
            upward = top == "isenthalp" and rest[0] != own and height[rest[0]] >= height[own]
            worldly = own in _PHYSICS and top in ("snakemake", "pydantic", "pyarrow", "pathlib")
            if upward or worldly:
                wrong.append(f"{path} imports {'.'.join([top, *rest])}")
    assert not wrong


def test_no_modules_import_each_other():
    """Imports inside functions count too."""
    modules = {
        path.relative_to(PACKAGE.parent).with_suffix("").parts: path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {
        name: {tuple(parts[:n]) for parts in imports(path) for n in (-1, None)} & set(modules)
        for name, path in modules.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules)


def test_the_manuals_graph_has_every_rule_and_each_rule_its_step():
    text = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = set(re.findall(r"^(?:rule|checkpoint) (\w+):", text, re.M))
    graph = (ROOT / "docs/architecture.md").read_text().split("flowchart LR")[1].split("```")[0]
    assert set(re.findall(r"\w+", graph)) == rules
    assert rules - {path.stem for path in (PACKAGE / "steps").glob("*.py")} == {
        "publish",
        "screened",
    }


def test_the_librarys_docstrings_are_true():
    failed, tried = doctest.testmod(api)
    assert tried and not failed


def test_the_sampled_sound_speeds_can_be_made_again(capsys):
    runpy.run_path(str(ROOT / "resources/sample_argon_sound.py"))
    assert capsys.readouterr().out == (DATA / "argon/sound_reference.csv").read_text()


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))])
def test_the_manuals_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
