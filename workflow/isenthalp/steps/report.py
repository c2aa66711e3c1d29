"""The study's report: an index, a page for each fluid, and the pages that compare them."""

from pathlib import Path

from isenthalp.formats.files import read_json
from isenthalp.report.sections.comparison import comparison_section
from isenthalp.report.site import disagreements_by_property, write_site
from isenthalp.steps.notes import Outcome
from isenthalp.steps.settings import Settings


def run(
    settings: Settings,
    chapters: list[Path],
    scores: Path,
    earlier: list[Path],
    index: Path,
    pages: Path,
) -> Outcome:
    records = [read_json(path) for path in chapters]
    lookups = {record["key"]: record["lookup"] for record in records if record["lookup"]}
    is_atlas = settings["compact"]
    write_site(
        index,
        pages,
        records,
        None if is_atlas else comparison_section(lookups, pages / "figures"),
        title=settings["title"],
        left_out=list(settings["left_out"]),
        software={name: v for name, v in settings["software"].items() if name != "source"},
        is_atlas=is_atlas,
    )
    found = disagreements_by_property(records)
    largest = {name: {**group[0], "count": len(group)} for name, group in found.items()}
    return Outcome(facts={"disagreements": largest})
