"""Which models come closest to the data, where, and on what evidence.

A ranking alone is no advice: its winner may be flagged on every point, or may beat the equation
that it was fitted to by chance.
"""

from dataclasses import dataclass, field

import pandas as pd

from isenthalp.score.evidence import (
    LEAST_OK,
    REFERENCE_MODEL,
    Distance,
    Evidence,
    gather_evidence,
)
from isenthalp.score.fluid_scores import Extent, FluidScores
from isenthalp.words import PROPERTY_NAMES, REGION_NAMES, counted, fixed, number

_POOR_PCT = 10.0  # a NAD beyond the uncertainty that an `ok` row may have
_FEW_POINTS = 10  # with fewer, one point can change the ranking
# A point this near to the edge of the tables counts as inside them.
_NEAR_K = 1.0
_NEAR_SHARE_OF_P = 0.01


@dataclass
class Choice:
    model: str
    role: str  # closest, next, best fitted, only where ok, or derived
    measured: Distance
    computed: Distance
    alarm: str = ""
    cautions: list[str] = field(default_factory=list)


@dataclass
class Advice:
    where: str
    kind: str  # of the best evidence: measured, indirect, reference or none
    evidence: str
    choices: list[Choice] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def _describe(scores: FluidScores, evidence: Evidence, where: str, tables: Extent | None) -> Advice:
    """Advice that states its evidence, and has no choices yet."""
    if evidence.measured:
        advice = Advice(where, "measured", f"Measured μJT: {evidence.measured.describe()}.")
        if len(evidence.measured.states) < _FEW_POINTS:
            advice.cautions.append("With so few points, the ranking could be chance.")
        reference = evidence.measured.deviations.get(REFERENCE_MODEL)
        if reference and reference.nad_pct > _POOR_PCT:
            advice.cautions.append(
                "These measurements may be at fault: the reference equation, which rests on many "
                f"more, is also over {_POOR_PCT:.0f} % away from them."
            )
        if tables and not _overlaps(tables, evidence.measured.states):
            advice.cautions.append("None of these points lies in the range of the tables.")
        return advice
    parts = []
    if evidence.indirect:
        name = PROPERTY_NAMES[evidence.indirect.property_name]
        parts.append(f"Measured {name}: {evidence.indirect.describe()}.")
    if evidence.computed:
        sampled = evidence.computed.states["dataset"] == scores.sampled_set
        origin = "the reference equation" if sampled.all() else "computed values"
        parts.append(f"μJT is checked only against {origin}: {evidence.computed.describe()}.")
    else:
        parts.append("Nothing here tests μJT itself.")
    kind = "indirect" if evidence.indirect else "reference" if evidence.computed else "none"
    return Advice(where, kind, " ".join(parts))


def _choice(scores: FluidScores, evidence: Evidence, model: str, role: str) -> Choice:
    direct = evidence.measured or evidence.indirect
    choice = Choice(model, role, direct.distance(model), evidence.computed.distance(model))
    if model == REFERENCE_MODEL:
        files = [f"{choice.computed.value} from the computed files"]
        choice.computed = Distance(
            "is the reference", files * (model in evidence.computed.deviations)
        )
    if evidence.worst_pct(model) > _POOR_PCT:
        choice.alarm = f"More than {_POOR_PCT:.0f} % off."
    elif not any(model in c.deviations for c in evidence[:2]) and model != REFERENCE_MODEL:
        choice.cautions.append("Its μJT is untested: go by its uncertainty, not by this deviation.")
    if model in direct.deviations and direct.deviations[model].fitted:
        choice.cautions.append(_fitted_caution(scores, model, direct.property_name))
    if scores.is_fitted_to_reference(model):
        verb = "Starts from" if model in scores.sound else "Fitted to"
        choice.cautions.append(f"{verb} the reference equation.")
    if scores.uses_computed_file(model):
        choice.cautions.append("Rests on data that are computed, not measured.")
    share = evidence.ok_share(model)
    if share < 1:
        choice.cautions.append(f"Flagged at {number(100 * (1 - share), 2)} % of the states.")
    return choice


def _overlaps(tables: Extent, states: pd.DataFrame) -> bool:
    (cold, hot), (low, high) = tables
    in_T = states["T_K"].between(cold - _NEAR_K, hot + _NEAR_K)
    in_p = states["p_Pa"].between((1 - _NEAR_SHARE_OF_P) * low, (1 + _NEAR_SHARE_OF_P) * high)
    return bool((in_T & in_p).any())


def _fitted_caution(scores: FluidScores, model: str, name: str) -> str:
    text = "Fitted to the data that it is scored on"
    sets = scores.fits[model]["residuals"] if model in scores.fits else []
    errors = [row["cross_validated_rms_pct"] for row in sets if row["property"] == name]
    worst = max((error for error in errors if error is not None), default=None)
    return f"{text}; cross-validated RMS up to {number(worst, 2)} %." if worst else f"{text}."


def _in_order(scores: FluidScores, evidence: Evidence) -> list[str]:
    """The models that can be advised, best first."""
    deciding = evidence.measured or evidence.computed or evidence.indirect
    order = list(deciding.ranked)
    if evidence.computed and not evidence.measured:  # then the reference only judges the others
        order = [model for model in order if model != REFERENCE_MODEL]
    usable = [m for m in order if evidence.ok_share(m) > LEAST_OK and scores.has_ok_rows(m)]
    if REFERENCE_MODEL in usable:
        ahead = usable[: usable.index(REFERENCE_MODEL)]
        independent = [model for model in ahead if not scores.is_fitted_to_reference(model)]
        usable = list(dict.fromkeys([*independent, REFERENCE_MODEL, *usable]))
    return usable


def _is_an_alternative(evidence: Evidence, best: str, other: str) -> bool:
    """Coming second is no merit for a model that is poor, and twice as far off as the best."""
    return evidence.worst_pct(other) <= max(_POOR_PCT, 2 * evidence.worst_pct(best))


def _where_ok(
    scores: FluidScores, points: pd.DataFrame, evidence: Evidence, models: list[str]
) -> list[Choice]:
    """Of models that are mostly flagged, the one that is least so, judged on its ok states alone.

    A fit to a narrow band of data is still worth having inside that band.
    """
    scored = [
        m for m in models if any(m in c.ok_shares for c in evidence) and scores.has_ok_rows(m)
    ]
    shares = {model: evidence.ok_share(model) for model in scored}
    partly = [model for model, share in shares.items() if 0 < share <= LEAST_OK]
    if not partly:
        return []
    model = max(partly, key=shares.__getitem__)
    ok = points[(points["eos"] == model) & (points["status"] == "ok")]
    choice = _choice(scores, gather_evidence(ok, None), model, "only where ok")
    share = number(100 * shares[model], 2)
    choice.alarm = f"Only {share} % of the states are ok, and only they count here. {choice.alarm}"
    return [choice]


def _in_region(scores: FluidScores, region: str, tables: Extent | None) -> Advice | None:
    points, ranking = scores.points, scores.ranking
    # The sound tables meet the reference equation on their own grid, and have their own advice.
    apart = points["eos"].isin(list(scores.sound)) & (points["dataset"] == scores.sampled_set)
    on = (points["region"] == region) & ~apart
    if not on.any():
        return None
    points = points[on]
    evidence = gather_evidence(points, ranking[ranking["region"] == region])
    if not any(evidence) or not scores.models:
        return None
    advice = _describe(scores, evidence, REGION_NAMES[region], tables)
    # Without measured μJT, only a sound table's own advice has evidence on it.
    order = [m for m in _in_order(scores, evidence) if evidence.measured or m not in scores.sound]
    roles = dict.fromkeys(order[:1], "closest")
    if len(order) > 1 and _is_an_alternative(evidence, *order[:2]):
        roles[order[1]] = "next"
    own = [name for name in order if scores.fits.get(name, {}).get("basis") == "measured"]
    for model in own[:1]:
        roles.setdefault(model, "best fitted")
    advice.choices = [_choice(scores, evidence, model, role) for model, role in roles.items()]
    fitted = [name for name, fit in scores.fits.items() if fit["basis"] == "measured"]
    if not own:
        advice.choices += _where_ok(scores, points, evidence, fitted if order else scores.models)
    if not advice.choices:
        advice.cautions.append("Every model compared here is flagged at these states.")
    elif not own:
        # Else nobody could tell why a correlation is preferred to the fit to their own data.
        advice.cautions += [
            f"{model} was fitted to the data, but is flagged at all of these states."
            for model in fitted
            if evidence.ok_share(model) == 0
        ]
    return advice


def _untested(scores: FluidScores) -> Advice:
    advice = Advice(
        "all states", "none", "No measurement and no second equation test these tables."
    )
    if not any(counts.get("ok") for counts in scores.statuses.values()):
        advice.cautions.append("No row of any table is ok.")
    return advice


def _of_sound(scores: FluidScores, model: str, tables: Extent | None) -> Advice:
    """Judged only where it has values: a sound table claims nothing outside its data."""
    points = scores.points
    evidence = gather_evidence(points[(points["eos"] == model) & points["model"].notna()], None)
    advice = _describe(scores, evidence, "table from sound speeds", tables)
    if scores.has_ok_rows(model):
        advice.choices.append(_choice(scores, evidence, model, "derived"))
    else:
        advice.cautions.append(f"No row of {model} is ok.")
    return advice


def advise(scores: FluidScores, tables: Extent | None = None) -> list[Advice]:
    """Advice for each side of the Boyle density that has evidence, and for each sound table."""
    found = list(filter(None, (_in_region(scores, region, tables) for region in REGION_NAMES)))
    if tables and not found:
        found.append(_untested(scores))
    return found + [_of_sound(scores, model, tables) for model in scores.sound]


def valve_errors(scores: pd.DataFrame) -> str:
    """A sentence on how far the calculations with these valve scores are from the measurements."""
    errors = scores[scores["n"] > 0]
    if not len(errors):
        return "No prediction meets a measured outlet."
    count = int(errors.groupby("eos", observed=True)["n"].sum().max())
    low, high = (fixed(error, 1) for error in errors["mean_error_K"].agg(["min", "max"]))
    return (
        f"Against {counted(count, 'measured outlet')}, the predictions err by "
        f"{low if low == high else f'{low} to {high}'} K on average, and by up to "
        f"{fixed(errors['max_error_K'].max(), 1)} K."
    )
