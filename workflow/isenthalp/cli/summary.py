"""The few lines that end a build."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from isenthalp.config.grids import size
from isenthalp.config.study import Study, unread_data
from isenthalp.errors import InputError
from isenthalp.labels import explain
from isenthalp.publish.previous import PREVIOUS
from isenthalp.steps.notes import RESULTS, Notes, facts_of
from isenthalp.words import counted

_MOST_NOTES = 10
_MOST_MODELS = 4
_WORDS_OF_A_KIND = 4  # enough to tell the kinds of remark apart, and few enough to hold no name
_BYTES_PER_ROW = 80  # of a compressed table with long isobars


def refit_lines(results: Path, replaced: set[str]) -> list[str]:
    """How the tables that a build replaced have moved."""
    if not replaced:
        return []
    from isenthalp.cli.changes import change_lines, data_lines
    from isenthalp.publish.data_sets import data_changes
    from isenthalp.publish.diff import compare
    from isenthalp.publish.read import open_results

    previous = results / PREVIOUS
    try:
        sides = open_results(previous), open_results(results)
        found, data = compare(*sides, replaced), data_changes(*sides)
    except InputError:
        return [f"The replaced tables are in {previous}. One is damaged, so none was compared."]
    head, *lines = change_lines(*found, most=_MOST_MODELS)
    command = shlex.join(["isenthalp", "diff", str(previous), str(results)])
    return [
        "",
        f"Rebuilt: {head}",
        *lines,
        *data_lines(data, _MOST_MODELS),
        f"The replaced tables are kept. Compare with: {command}",
    ]


def size_lines(study: Study) -> list[str]:
    """A warning, if the tables will take gigabytes."""
    rows = sum(
        size(case.section.isobars or []) * size(case.section.temperatures or []) * len(case.eos)
        for case in study.cases
    )
    if rows * _BYTES_PER_ROW < 1e9:
        return []
    gigabytes = rows * _BYTES_PER_ROW / 1e9
    return [f"The tables will have {rows:,} rows, and take about {gigabytes:.1f} GB."]


def _kinds(remarks: Iterable[tuple[str | None, str]], label: str) -> list[str]:
    """One line for all the remarks that start alike but for files and numbers, commonest first."""
    kinds = defaultdict[str, dict[str | None, str]](dict)
    for fluid, text in remarks:
        words = [word for word in text.split() if not re.search(r"[\d/]", word)]
        kinds[" ".join(words[:_WORDS_OF_A_KIND])].setdefault(fluid, text)
    lines = []
    for by_fluid in sorted(kinds.values(), key=len, reverse=True):
        fluid, text = next(iter(by_fluid.items()))
        others = f" (and {len(by_fluid) - 1:,} more like it)" * (len(by_fluid) > 1)
        lines.append(f"{label}, {fluid}{others}: {text}")
    return lines


def remark_lines(ran: list[Notes]) -> list[str]:
    """The first few remarks. Those on the fits lead, and the origins of constants come last."""
    by_rank = defaultdict[int, list[tuple[str | None, str]]](list)
    for job in ran:
        by_rank[{"screen": 0, "prepare": 2}.get(job.step, 1)] += [
            (job.fluid, t) for t in job.remarks
        ]
    groups = [list(dict.fromkeys(by_rank[rank])) for rank in sorted(by_rank)]
    lines = [f"Note, {fluid}: {text}" for group in groups for fluid, text in group]
    more = len(lines) - _MOST_NOTES
    if len({job.fluid for job in ran if job.remarks}) > _MOST_NOTES:
        lines = [line for group in groups for line in _kinds(group, "Note")]
        more += _MOST_NOTES - len(lines[:_MOST_NOTES])
    return lines[:_MOST_NOTES] + ([f"The report has {more:,} more notes."] if more > 0 else [])


def _unfitted_lines(jobs: list[Notes]) -> list[str]:
    reasons = [(job.fluid, job.facts["unfitted"]) for job in jobs if "unfitted" in job.facts]
    if len(reasons) > _MOST_NOTES:
        return _kinds(reasons, "Not fitted")
    return [f"Not fitted, {fluid}: {text}" for fluid, text in reasons]


def _disagreement_lines(jobs: list[Notes]) -> list[str]:
    """The largest of each property. In a small study, the notes name them all."""
    return [
        f"In {name}, {counted(one['count'], 'data set')} at odds with the rest. The farthest is "
        f"{one['paper']} for {one['key']}, {one['above_pct']:+.1f} % from {one['other']}."
        for largest in facts_of(jobs, "report", "disagreements")
        for name, one in largest.items()
    ]


def _unread_lines(study: Study) -> list[str]:
    names = unread_data(study)
    if not names:
        return []
    remedy = "A fluid reads the folder that has its key's name."
    return [f"Note: no fluid reads {_some(names)} in resources/data. {remedy}"]


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NOTES
    return ", ".join(names[:_MOST_NOTES]) + (f" and {more} more" if more > 0 else "")


def _recommended_lines(jobs: list[Notes]) -> list[str]:
    """How many states have a number to use, and why the others have none."""
    tables, reasons = facts_of(jobs, "recommended", "recommended"), Counter[str]()
    if not tables:
        return []
    for table in tables:
        reasons.update(table["reasons"])
    ok = [table["statuses"].get("ok", 0) for table in tables]
    total = sum(ok) + reasons.total()
    head = f"Recommended: {sum(ok):,} of {counted(total, 'state')} have a value that can be used"
    if len(tables) > 1:
        head += f", in {sum(map(bool, ok)):,} of {counted(len(tables), 'fluid')}"
    others = (f"  At {n:,}, {explain(name)} ({name})." for name, n in reasons.most_common())
    return [f"{head}.", *others]


def closing_lines(study: Study, jobs: list[Notes], ran: list[Notes]) -> list[str]:
    """`jobs` are all the study's, and `ran` those of this build."""
    results, statuses = study.folder / RESULTS, Counter[str]()
    for job in jobs:
        for counts in job.facts.get("statuses", {}).values():
            statuses.update(counts)
    files = Counter(name.partition("/")[0] for job in jobs for name in job.files)
    fits = sum(job.step == "fit" for job in jobs)
    fluids = len({job.fluid for job in ran} - {None})
    rest = "; the rest were up to date" if fluids < len(study.cases) else ""
    lines = [
        f"Built {fluids} of {counted(len(study.cases), 'fluid')}{rest}. The study has "
        f"{counted(fits, 'fit')}, {counted(files['tables'], 'table')} and "
        f"{counted(files['sound'], 'sound table')}."
    ]
    lines += _recommended_lines(jobs)
    flagged = [f"{count:,} {name}" for name, count in statuses.most_common() if name != "ok"]
    if statuses:
        lines.append(
            f"Rows of all the models together: {statuses['ok']:,} ok; flagged as not fit to use: "
            f"{', '.join(flagged) or 'none'}."
        )
    if any(job.step == "valves" for job in jobs):
        cases, bad = (sum(facts_of(jobs, "valves", name)) for name in ("cases", "flagged"))
        lines.append(
            f"Valve outlets by all the models together: {cases - bad:,} ok; flagged: {bad:,}. The "
            "report gives each valve's margins."
        )
    lines += _unfitted_lines(jobs) + (_disagreement_lines(jobs) if study.is_compact else [])
    lines += remark_lines(ran) + _unread_lines(study)
    return [
        *lines,
        f"Open {results / 'report.html'}. The values to use are in {results / 'recommended'}, and "
        f"each model's own are in {results / 'tables'}.",
    ]
