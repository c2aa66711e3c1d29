import ast
import re
import tomllib

import pytest

from isenthalp.steps.settings import software
from isenthalp.steps.source import PACKAGE, source_files
from studies import ROOT

# They guard the input, run the jobs, export results, or read the config, whose values count.
CHANGE_NO_RESULT = {
    *("defusedxml", "filelock", "openpyxl", "pydantic", "ruamel.yaml"),
    *("snakemake", "threadpoolctl", "typer"),
}


def test_a_new_version_of_any_library_that_shapes_a_result_rebuilds_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    required = {re.split("[<>=]", entry)[0] for entry in project["dependencies"]}
    assert required - set(software("figures")) == CHANGE_NO_RESULT


def imported(module):
    """The package's modules that Python's own parser finds in this one's imports."""
    for node in ast.walk(ast.parse(module.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                path = PACKAGE.parent.joinpath(*f"{prefix}{alias.name}".split("."))
                for name in (path, path.parent):
                    files = name.with_suffix(".py"), name / "__init__.py"
                    yield from (file for file in files if file.is_file())


def test_a_steps_digest_covers_all_that_it_imports():
    steps = [path.stem for path in (PACKAGE / "steps").glob("*.py")]
    used = {step: source_files(step) for step in steps}
    modules = {file for files in used.values() for file in files if file.suffix == ".py"}
    modules -= {PACKAGE / "__init__.py", PACKAGE / "steps/settings.py"}
    needs = {module: set(imported(module)) for module in modules}
    for step, files in used.items():
        assert all(needs.get(file, set()) <= files for file in files), step
    assert PACKAGE / "eos/data/gerg2008_terms.csv" in used["tables"]
    assert PACKAGE / "report/templates/lookup.js" in used["report"]


@pytest.mark.parametrize("step", ["prepare", "screen", "fit", "tables"])
def test_an_edit_of_the_report_or_the_commands_refits_nothing(step):
    packages = {file.relative_to(PACKAGE).parts[0] for file in source_files(step)}
    assert not packages & {"atlas", "cli", "export", "report"}
