"""A fluid's line on the front page of an atlas. templates/atlas.js searches and draws these."""

from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from isenthalp.compounds.abbreviations import abbreviations
from isenthalp.compounds.formula import formula_atoms
from isenthalp.compounds.identity import Compound
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.liquid_cp import ROOM_T
from isenthalp.labels import CP_ORIGINS
from isenthalp.report.recommended import MU, U_MU, Recommended
from isenthalp.report.results import Results
from isenthalp.report.sampling import equals, spread
from isenthalp.score.fluid_scores import Record
from isenthalp.words import MEGA

_MOST_SYNONYMS = 12  # PubChem lists the common ones first, and then hundreds of trade names
_LONGEST_SYNONYM = 40
_CURVE_POINTS = 9
# A compound belongs to the first class of which it has an element.
_CLASSES = {
    "Halogen compound": {"F", "Cl", "Br", "I"},
    "Nitrogen compound": {"N"},
    "Oxygen compound": {"O"},
}


def _class_of(fluid: Fluid, compound: Compound) -> str:
    if fluid.substance.is_mixture:
        return "Mixture"
    if compound.is_salt:
        return "Salt"
    try:
        elements = set(formula_atoms(compound.formula))
    except InputError:
        return "Other"
    if elements == {"C", "H"}:
        return "Hydrocarbon"
    is_organic = "C" in elements and elements <= {"C", "H"}.union(*_CLASSES.values())
    return next((name for name, of in _CLASSES.items() if is_organic and of & elements), "Other")


def _synonyms(compound: Compound) -> list[str]:
    """These may be loose: PubChem lists a polymer under its monomer. The page says so."""
    names = compound.record.synonyms[:_MOST_SYNONYMS] if compound.record else ()
    return [
        name for name in names if 0 < len(name) <= _LONGEST_SYNONYM and name not in compound.names
    ]


def _rounded(values: ArrayLike, digits: int = 4) -> list[float | None]:
    return [float(f"{x:.{digits}g}") if np.isfinite(x) else None for x in np.ravel(values).tolist()]


def _values(table: Recommended) -> Record:
    """Its range, and the lowest isobar that has usable rows; of the liquid, if there are such."""
    rows = table.ok_rows
    if not len(rows) or table.ok_extent is None:
        return {}
    if (is_liquid := equals(rows, "phase", "liquid")).any():
        rows = rows.filter(is_liquid)
    p = np.asarray(rows["p_Pa"])
    rows = rows.filter(p == p.min())
    T, mu, u = (np.asarray(rows[name]) for name in ("T_K", MU, U_MU))
    near = int(abs(T - ROOM_T).argmin())
    drawn = np.union1d(spread(len(T), _CURVE_POINTS), [near])
    (cold, hot), (_, highest) = table.ok_extent
    source = Counter(table.ok_rows["cp_source"].to_pylist()).most_common(1)[0][0]
    kind = CP_ORIGINS[source].kind if source in CP_ORIGINS else "model"
    return {
        "liquid": bool(is_liquid.any()),
        "range": _rounded([cold, hot, highest / MEGA], 5),
        "uPct": _rounded(table.typical_u_pct, 2)[0],
        "cp": f"estimate ({source})" if kind == "estimate" else kind,
        "p": p.min() / MEGA,
        "near": drawn.tolist().index(near),
        "T": _rounded(T[drawn], 5),
        "mu": _rounded(MEGA * mu[drawn]),
        "u": _rounded(MEGA * u[drawn], 2),
    }


def atlas_entry(results: Results) -> Record:
    fluid, compound = results.fluid, results.fluid.compound or Compound(())
    codes = compound.cas, compound.inchikey, compound.inchi, compound.smiles
    return {
        "names": [*compound.names, *abbreviations(compound.names)],
        "synonyms": _synonyms(compound),
        "codes": list(filter(None, codes)),
        "formula": compound.formula,
        "class": _class_of(fluid, compound),
        "M": round(1000 * fluid.substance.molar_mass, 2),
        "papers": len({source["doi"] or source["source"] for source in results.sources} - {""}),
        **(_values(results.recommended) if results.recommended else {}),
    }
