"""Where a model's values come from, as a phrase that can follow "from"."""

from collections import Counter

import pyarrow.compute as pc

from isenthalp.report.naming import spelled_out
from isenthalp.report.recommended import Recommended
from isenthalp.report.results import Results
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.words import PROPERTY_NAMES, listed

_CP_ORIGINS = {
    "reference": "the reference equation",
    "measured": "measurements",
    **dict.fromkeys(("zabransky", "perry", "crc", "cp0-trc", "cp0-poling"), "published tables"),
}
_COUNTED_AS = {
    "rho": ("density", "densities"),
    "cp": ("heat capacity", "heat capacities"),
    "cv": ("value of cv", "values of cv"),
    "rho_sat_liquid": ("saturated liquid density", "saturated liquid densities"),
    "rho_sat_vapour": ("saturated vapour density", "saturated vapour densities"),
}


def _fitted_data(results: Results, model: str) -> str:
    """As in "471 measured densities and 8 computed heat capacities"."""
    kinds = {about["name"]: about["kind"] for about in results.data_sets_of(model)}
    counts = Counter[tuple[str, str]]()
    for row in results.fits[model]["residuals"]:
        if row["dataset"] in kinds:
            kind = "measured" if kinds[row["dataset"]] == "measured" else "computed"
            counts[row["property"], kind] += row["n"]
    parts = []
    for (name, kind), count in counts.items():
        one, many = _COUNTED_AS.get(name, (PROPERTY_NAMES[name], f"{PROPERTY_NAMES[name]}s"))
        parts.append(f"{count:,} {kind} {one if count == 1 else many}")
    return listed(parts)


def origin_of(results: Results, table: Recommended, model: str) -> str:
    if model == REFERENCE_MODEL:
        if results.fluid.substance.is_mixture:
            return "the reference equations of the components, with mixing rules"
        authors, year_end, _ = results.reference_source.partition(")")
        return f"the reference equation of {authors})" if year_end else "the reference equation"
    if model == "gerg2008":
        return "the GERG-2008 equation for natural gases"
    if model in results.sound:
        return f"{'computed' if results.uses_computed_file(model) else 'measured'} sound speeds"
    if model not in results.fits:
        return f"the model “{spelled_out(model)}”, which was not fitted to data"
    if results.is_fitted_to_reference(model):
        return f"the model “{spelled_out(model)}”, fitted to the reference equation"
    text = _fitted_data(results, model)
    if "binary" in results.fits[model]:
        return f"the model “{spelled_out(model.removesuffix('-fitted'))}”, refitted to {text}"
    if any(row["property"] == "cp" for row in results.fits[model]["residuals"]):
        return f"a fit to {text}"
    rows = table.ok_rows.filter(pc.equal(table.ok_rows["eos"], model))
    sources = set(rows["cp_source"].drop_null().to_pylist())
    cp = listed(sorted({_CP_ORIGINS.get(source, "an estimate") for source in sources - {"eos"}}))
    partly = "partly " if "eos" in sources else ""
    return f"a fit to {text}, with cp {partly}from {cp}" if cp else f"a fit to {text}"
