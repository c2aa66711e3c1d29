"""Which model to use where, and on what evidence.

A ranking alone is no advice: its winner may be flagged on every point, or may beat the equation
that it was fitted to by chance.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from isenthalp.report.document import (
    MEGA,
    PROPERTY_NAMES,
    REGION_NAMES,
    counted,
    fixed,
    number,
    span,
)
from isenthalp.report.results import REFERENCE_MODEL, Results
from isenthalp.report.valves import Valves
from isenthalp.score.deviations import nad

_LEAST_OK = 0.5  # a model is advised only if more than this share of the states compared are ok
_POOR_PCT = 10.0
_FEW_POINTS = 10
_ITSELF = "is the reference"
_INDIRECT = ("rho", "w", "cp")


@dataclass
class Distance:
    value: str = "not tested"
    details: list[str] = field(default_factory=list)


@dataclass
class Choice:
    model: str
    role: str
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


class _Standing(NamedTuple):
    nad: float
    mean_gap: float  # SI
    points: int
    fitted: bool
    by_set: list[float]  # NAD


class _Comparison:
    """The models against one property of one kind of data."""

    def __init__(self, points: pd.DataFrame, ranked: list[str] | None = None) -> None:
        """`ranked` are compared on the points they share; by default, those that are mostly ok."""
        self.states = points.drop_duplicates(["dataset", "point"])
        self.ok: dict[str, float] = {}
        self.ranked: dict[str, _Standing] = {}
        self.standings: dict[str, _Standing] = {}
        if not len(points):
            return
        ok = (points["status"] == "ok").groupby(points["eos"], observed=True).sum()
        self.ok = {str(model): count / len(self.states) for model, count in ok.items()}
        if ranked is None:
            ranked = [model for model, share in self.ok.items() if share > _LEAST_OK]
        known = points.loc[
            points["model"].notna(), ["eos", "dataset", "point", "model", "data", "fitted"]
        ]
        rows = known[known["eos"].isin(ranked)]
        shared = rows.groupby(["dataset", "point"], observed=True)["model"].transform("size")
        self.ranked = self._standings(rows[shared == len(ranked)])
        self.standings = self._standings(known) | self.ranked

    @staticmethod
    def _standings(points: pd.DataFrame) -> dict[str, _Standing]:
        found = {}
        for name, rows in points.groupby("eos", observed=True):
            model, data = rows["model"].to_numpy(), rows["data"].to_numpy()
            gap, fitted = abs(model - data).mean(), bool(rows["fitted"].any())
            sets = pd.factorize(rows["dataset"])[0]
            by_set = [nad(model[sets == i], data[sets == i]) for i in range(sets.max() + 1)]
            found[str(name)] = _Standing(nad(model, data), gap, len(rows), fitted, by_set)
        return dict(sorted(found.items(), key=lambda item: (item[1].nad, item[0])))

    def __bool__(self) -> bool:
        return bool(len(self.states))

    @property
    def name(self) -> str:
        return str(self.states["property"].iloc[0])

    def describe(self) -> str:
        T, p = self.states["T_K"], self.states["p_Pa"] / MEGA
        where = f"{span(T.min(), T.max(), 'K')}, {span(p.min(), p.max(), 'MPa')}"
        return f"{counted(len(T), 'point')}, {where}"

    def distance(self, model: str) -> Distance:
        if model not in self.standings:
            return Distance()
        standing, details = self.standings[model], []
        value = f"{number(standing.nad, 2)} %"
        if self.name == "mu_JT":
            details.append(f"{number(MEGA * standing.mean_gap, 2)} K/MPa")
        else:
            value += f" in {PROPERTY_NAMES[self.name]}"
        if standing.points < len(self.states):
            details.append(f"on {counted(standing.points, 'point')}")
        if len(standing.by_set) > 1:
            low, high = (number(end(standing.by_set), 2) for end in (min, max))
            details.append(f"sets: {low}–{high} %")
        return Distance(value, details)


class _Evidence(NamedTuple):
    measured: _Comparison  # μJT
    computed: _Comparison  # μJT
    indirect: _Comparison  # another measured property

    def advice(self, results: Results, where: str) -> Advice:
        if self.measured:
            advice = Advice(where, "measured", f"Measured μJT: {self.measured.describe()}.")
            if len(self.measured.states) < _FEW_POINTS:
                advice.cautions.append("So few points rank models poorly.")
            if results.tables and not _overlaps_tables(results, self.measured.states):
                advice.cautions.append("None of these points lies in the range of the tables.")
            return advice
        parts = []
        if self.indirect:
            name = PROPERTY_NAMES[self.indirect.name]
            parts.append(f"Measured {name}: {self.indirect.describe()}.")
        if self.computed:
            sampled = self.computed.states["dataset"] == results.sampled_set
            origin = "the reference equation" if sampled.all() else "computed values"
            parts.append(f"μJT is checked only against {origin}: {self.computed.describe()}.")
        else:
            parts.append("Nothing here tests μJT itself.")
        kind = "indirect" if self.indirect else "reference" if self.computed else "none"
        return Advice(where, kind, " ".join(parts))

    def ok_share(self, model: str) -> float:
        """The least, over the comparisons that decide."""
        deciding = [self.measured, self.computed] if self.measured or self.computed else self
        if model == REFERENCE_MODEL and self.computed:  # it is not scored on its own values
            deciding = [self.measured]
        return min((c.ok[model] for c in deciding if model in c.ok), default=1.0)

    def choice(self, results: Results, model: str, role: str) -> Choice:
        direct = self.measured or self.indirect
        choice = Choice(model, role, direct.distance(model), self.computed.distance(model))
        if model == REFERENCE_MODEL:
            files = [f"{choice.computed.value} from the computed files"]
            choice.computed = Distance(_ITSELF, files if model in self.computed.standings else [])
        errors = [c.standings[model].nad for c in self if model in c.standings]
        if any(error > _POOR_PCT for error in errors):
            choice.alarm = f"More than {_POOR_PCT:.0f} % off."
        elif not any(model in c.standings for c in self[:2]) and model != REFERENCE_MODEL:
            choice.alarm = "Its μJT is untested, and can be far worse."
        if model in direct.standings and direct.standings[model].fitted:
            choice.cautions.append(_fitted_caution(results, model, direct.name))
        if results.is_fitted_to_reference(model):
            verb = "Starts from" if model in results.sound else "Fitted to"
            choice.cautions.append(f"{verb} the reference equation.")
        if results.uses_computed_file(model):
            choice.cautions.append("Rests on data that are computed, not measured.")
        share = self.ok_share(model)
        if share < 1:
            choice.cautions.append(f"Flagged at {number(100 * (1 - share), 2)} % of the states.")
        return choice


def _overlaps_tables(results: Results, states: pd.DataFrame) -> bool:
    (cold, hot), low, high = results.T_range, results.isobars[0], results.isobars[-1]
    inside = states["T_K"].between(cold - 1, hot + 1)
    return bool((inside & states["p_Pa"].between(0.99 * low, 1.01 * high)).any())


def _fitted_caution(results: Results, model: str, name: str) -> str:
    text = "Fitted to the data that it is scored on"
    sets = results.fits[model]["residuals"] if model in results.fits else []
    errors = [row["cross_validated_rms_pct"] for row in sets if row["property"] == name]
    worst = max((error for error in errors if error is not None), default=None)
    return f"{text}; cross-validated RMS up to {number(worst, 2)} %." if worst else f"{text}."


def _gather(points: pd.DataFrame, ranking: pd.DataFrame | None) -> _Evidence:
    def compare(kind: str, name: str) -> _Comparison:
        rows = points[(points["kind"] == kind) & (points["property"] == name)]
        if ranking is None or name != "mu_JT":
            return _Comparison(rows)
        return _Comparison(rows, list(ranking["eos"][ranking["kind"] == kind]))

    measured = points.loc[points["kind"] == "measured", ["property", "fitted", "model"]]
    # Data that a model has not seen say more than data that it was fitted to.
    unseen = measured[~measured["fitted"] & measured["model"].notna()]
    present = [*_present(unseen), *_present(measured), _INDIRECT[0]]
    return _Evidence(
        compare("measured", "mu_JT"), compare("reference", "mu_JT"), compare("measured", present[0])
    )


def _present(points: pd.DataFrame) -> list[str]:
    return [name for name in _INDIRECT if (points["property"] == name).any()]


def _has_ok_rows(results: Results, model: str) -> bool:
    return model not in results.statuses or bool(results.statuses[model].get("ok"))


def _in_order(results: Results, evidence: _Evidence) -> list[str]:
    """The models that can be advised, best first."""
    deciding = evidence.measured or evidence.computed or evidence.indirect
    order = list(deciding.ranked)
    if REFERENCE_MODEL in results.models and evidence.computed and not evidence.measured:
        order.insert(0, REFERENCE_MODEL)  # the others are judged by how near they come to it
    usable = [
        model
        for model in dict.fromkeys(order)
        if (evidence.ok_share(model) > _LEAST_OK and _has_ok_rows(results, model))
    ]
    if REFERENCE_MODEL in usable:
        ahead = usable[: usable.index(REFERENCE_MODEL)]
        independent = [model for model in ahead if not results.is_fitted_to_reference(model)]
        usable = list(dict.fromkeys([*independent, REFERENCE_MODEL, *usable]))
    return usable


def _where_ok(
    results: Results, points: pd.DataFrame, evidence: _Evidence, models: list[str]
) -> list[Choice]:
    """Of models that are mostly flagged, the one that is least so, judged on its ok states alone.

    A fit to a narrow band of data is still worth having inside that band.
    """
    scored = [m for m in models if any(m in c.ok for c in evidence) and _has_ok_rows(results, m)]
    shares = {model: evidence.ok_share(model) for model in scored}
    partly = [model for model, share in shares.items() if 0 < share <= _LEAST_OK]
    if not partly:
        return []
    model = max(partly, key=shares.__getitem__)
    ok = points[(points["eos"] == model) & (points["status"] == "ok")]
    choice = _gather(ok, None).choice(results, model, "only where ok")
    share = number(100 * shares[model], 2)
    choice.alarm = f"Only {share} % of the states are ok, and only they count here. {choice.alarm}"
    return [choice]


def _in_region(results: Results, region: str) -> Advice | None:
    points, ranking = results.points, results.ranking
    # The sound tables meet the reference equation on their own grid, and have their own advice.
    apart = points["eos"].isin(list(results.sound)) & (points["dataset"] == results.sampled_set)
    on = (points["region"] == region) & ~apart
    if not on.any():
        return None
    points = points[on]
    evidence = _gather(points, ranking[ranking["region"] == region])
    if not any(evidence) or not results.models:
        return None
    advice = evidence.advice(results, REGION_NAMES[region])
    order = _in_order(results, evidence)
    roles = dict(zip(order, ("use", "next"), strict=False))
    own = [name for name in order if results.fits.get(name, {}).get("basis") == "measured"]
    for model in own[:1]:
        roles.setdefault(model, "best fitted")
    advice.choices = [evidence.choice(results, model, role) for model, role in roles.items()]
    fitted = [name for name, fit in results.fits.items() if fit["basis"] == "measured"]
    if not own:
        advice.choices += _where_ok(results, points, evidence, fitted if order else results.models)
    if not advice.choices:
        advice.cautions.append("No model can be advised: all are flagged at these states.")
    return advice


def _untested(results: Results) -> Advice:
    advice = Advice("all states", "none", "No data and no second equation test these tables.")
    if not any(counts.get("ok") for counts in results.statuses.values()):
        advice.cautions.append("No model can be advised: no row of any table is ok.")
    elif REFERENCE_MODEL in results.tables and _has_ok_rows(results, REFERENCE_MODEL):
        advice.choices.append(Choice(REFERENCE_MODEL, "use", Distance(), Distance(_ITSELF)))
    else:
        advice.cautions.append("No model can be advised: their errors are unknown.")
    return advice


def _of_sound(results: Results, model: str) -> Advice:
    """Judged only where it has values: a sound table claims nothing outside its data."""
    points = results.points
    evidence = _gather(points[(points["eos"] == model) & points["model"].notna()], None)
    advice = evidence.advice(results, "from sound speeds")
    if _has_ok_rows(results, model):
        advice.choices.append(evidence.choice(results, model, "derived"))
    else:
        advice.cautions.append(f"No row of {model} is ok.")
    return advice


def _of_valves(valves: Valves) -> Advice:
    scores = valves.scores[~valves.scores["eos"].isin(list(valves.quoted))]
    errors = scores[scores["n"] > 0]
    if not len(errors):
        text = f"{counted(len(valves.cases), 'case')}; no prediction meets a measured outlet."
        return Advice("valve outlets", "none", text)
    count = int(valves.cases["T_out_measured_K"].notna().sum())
    low, high = (fixed(error, 1) for error in errors["mean_error_K"].agg(["min", "max"]))
    mean = low if low == high else f"{low} to {high}"
    text = (
        f"{counted(count, 'measured outlet')}. The calculations err by {mean} K on average, and "
        f"by up to {fixed(errors['max_error_K'].max(), 1)} K."
    )
    return Advice("valve outlets", "measured", text, [], ["Such records do not rank models."])


def advise(results: Results, valves: Valves | None) -> list[Advice]:
    found = list(filter(None, (_in_region(results, region) for region in REGION_NAMES)))
    if results.tables and not found:
        found.append(_untested(results))
    found += [_of_sound(results, model) for model in results.sound]
    if valves:
        found.append(_of_valves(valves))
        if results.fluid.substance.is_mixture:
            found[-1].cautions.append("The gas composition is assumed.")
    return found
