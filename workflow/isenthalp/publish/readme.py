"""A release's README: enough to use its tables without Isenthalp."""

import html
import re
from collections.abc import Iterable
from typing import Any

from isenthalp.formats.columns import COLUMNS, FORMAT_VERSION, TABLE
from isenthalp.labels import REASONS, STATUSES, Reason
from isenthalp.publish.descriptor import COMBINED, COMBINED_BY_KIND, About, doi_address

_CONTENTS = {
    COMBINED_BY_KIND["recommended"]: "The best row of each fluid and state. Start here.",
    "recommended/": "The same, in a file for each fluid",
    "fluids.parquet": "Each fluid's identifiers, range and typical uncertainty",
    "datasets.parquet": "Each data set's source, and whether it was fitted, scored or excluded",
    "report.html": "An index of the fluids, each with a page under `report/`; open it in a browser",
    COMBINED: "The rows of every model, in one file",
    "tables/": "The same, in a file for each fluid, model and isobar",
    "sound/": "Tables derived from sound speeds",
    "inversion/": "Where the Joule-Thomson coefficient is zero",
    "saturation/": "Vapour pressures, saturated densities and heats of vaporization",
    "valves/": "Outlet temperatures of valve cases",
    "fits/": "Fitted parameters, their covariance, and the residuals",
    "coolprop/": "Fitted equations that CoolProp can load",
    "scores/": "How far each model is from each data set",
    "report/": "The report's pages",
    "figures/": "The report's plots",
    "config.yaml": "The settings that the tables were built with",
    "CITATION.cff": "How to cite this release",
    "datapackage.json": "Every file's SHA-256, and every table's columns and units",
}

_TEXT = """\
# {title}

Version {version}, in Isenthalp's format {format_version}.

    import pandas
    table = pandas.read_parquet("{recommended}")
    usable = table[table["status"] == "ok"]

That file has one row for each fluid and state, from the model that is least uncertain there.
**A row whose `status` is `ok` can be used, with its standard uncertainty `u_mu_JT_K_per_Pa`.**
The reference equations (`reference`, `gerg2008`) state no uncertainty, and rank as if it were 1 %.
All values are computed by a model: `eos` names it, and `basis` says what it rests on.

{contents}

## Columns of the tables

{columns}

Each file's metadata states the zero of its enthalpy and entropy. Take their differences only
between rows of one model.

## Why a row is not `ok`

{reasons}

## Sources

{data}

{models}
{equations}
Fluid constants and ideal-gas heat capacities are CoolProp's, unless `config.yaml` gives them or a
table's metadata names another source.

## Licence

{licence}

`fits/`, `scores/` and `valves/` repeat values from the data above, which keep their own terms.
"""
_MARKUP = re.compile(r"[\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_])")  # _ within a word is plain


def _plain(text: object) -> str:
    """Someone's text on one line, so that neither Markdown nor HTML in it takes effect."""
    return html.escape(_MARKUP.sub(r"\\\g<0>", " ".join(str(text).split())), quote=False)


def _table(header: str, rows: Iterable[Iterable[str]]) -> str:
    names = header.split()
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [names, ["---"] * len(names), *rows])


def _link(doi: str | None) -> str:
    return f"[{_plain(doi)}]({doi_address(doi)})" if doi else ""


def _data_row(data: dict[str, Any]) -> list[str]:
    cells = [_plain(data[key] or "not stated") for key in ("fluid", "dataset", "kind", "source")]
    use = data["role"]
    if why := data["why_excluded"]:
        use = f"excluded: {why}" if use == "excluded" else f"{use}, without {why}"
    return [*cells, _link(data["doi"]), _plain(data["licence"] or "not stated"), _plain(use)]


def readme(about: About, paths: list[str]) -> str:
    """The text, for a release of the files at these paths."""
    contents = [
        (f"`{name}`", holds)
        for name, holds in _CONTENTS.items()
        if not name.endswith("/") or any(path.startswith(name) for path in paths)
    ]
    columns = [
        (f"`{n}`", COLUMNS[n].unit or "", _plain(COLUMNS[n].description)) for n in TABLE.columns
    ]
    reasons = [
        (f"`{REASONS[reason - 1]}`", f"`{STATUSES[reason.status]}`", reason.explanation)
        for reason in Reason
        if reason
    ]
    data = _table("Fluid Data Kind Source DOI Licence Use", map(_data_row, about.data))
    models = ((f"`{name}`", _plain(source)) for name, source in about.models.items())
    papers = [
        (_plain(e["component"]), _plain(e["source"]), _link(e["doi"])) for e in about.equations
    ]
    equations = f"\nThe reference equations are these:\n\n{_table('Fluid Paper DOI', papers)}\n"
    licence = about.licence or "The publisher has stated none. Ask before you pass this on."
    return _TEXT.format(
        title=_plain(about.title),
        version=_plain(about.version),
        format_version=FORMAT_VERSION,
        recommended=COMBINED_BY_KIND["recommended"],
        contents=_table("Path Holds", contents),
        columns=_table("Column Unit Meaning", columns),
        reasons=_table("Reason Status Meaning", reasons),
        data=data if about.data else "No data files were used.",
        models=_table("Model Source", models),
        equations=equations if papers else "",
        licence=_plain(licence),
    )
