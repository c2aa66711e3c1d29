"""Write the report's pages. Each holds its own style, script and plots, and needs no network."""

import hashlib
import re
from base64 import b64encode
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from isenthalp.formats.files import replacing
from isenthalp.report.document import Section
from isenthalp.report.naming import key_to, title_of
from isenthalp.report.papers import papers_of
from isenthalp.score.fluid_scores import Record
from isenthalp.words import PROPERTY_NAMES

# A DOI may hold brackets and semicolons, but the punctuation that ends it is the sentence's.
_DOI = re.compile(r"""\b(10\.\d{4,9}/[^\s"]*[^\s".,;:'\]}>])""")


def _unbroken(text: str) -> str:
    """The text with each unit kept on the line of its number."""
    return re.sub(r"(?<=\d) (?=%|K\b|MPa\b)", "\N{NO-BREAK SPACE}", text)


def with_doi_links(text: str) -> Markup:
    """The text, escaped, with each DOI as a link."""
    parts = []
    for i, part in enumerate(_DOI.split(text)):
        if i % 2:
            doi = part
            while doi.endswith(")") and doi.count(")") > doi.count("("):
                doi = doi[:-1].rstrip(".,;")
            link = Markup('<a href="https://doi.org/{}">{}</a>').format(quote(doi), doi)
            parts += [link, escape(part[len(doi) :])]
        else:
            parts.append(escape(part))
    return Markup().join(parts)


def _words_of_picture(picture: Record) -> list[str]:
    drawn = [text for svg in picture["panels"] for text in re.findall(r">([^<>]+)</text>", svg)]
    return [picture["title"], *(label for label, _ in picture["legend"]), *drawn]


def _words_of_table(table: Record) -> list[str]:
    """Not the labels that end in a short name in brackets: they are spelled out already."""
    labels = [cell for row in table["rows"] for cell in row[: table["labels"]]]
    return [table["title"], *table["header"], *(cell for cell in labels if cell[-1:] != ")")]


def _script(*names: str) -> dict[str, str]:
    """The code of these files, and the hash by which a page allows it and no other script."""
    folder = files("isenthalp.report") / "templates"
    code = "\n".join((folder / name).read_text("utf-8") for name in names)
    return {
        "code": Markup(code),
        "hash": b64encode(hashlib.sha256(code.encode()).digest()).decode(),
    }


def disagreements_by_property(chapters: list[Record]) -> dict[str, list[Record]]:
    """Of all fluids, the largest first."""
    found = [
        one | {"key": chapter["key"], "title": chapter["title"]}
        for chapter in chapters
        for one in chapter["disagreements"]
    ]
    found.sort(key=lambda one: -abs(one["above_pct"]))
    groups = {name: [o for o in found if o["property"] == name] for name in PROPERTY_NAMES.values()}
    return {name: group for name, group in groups.items() if group}


def write_site(
    index: Path,
    folder: Path,
    chapters: list[dict[str, Any]],
    comparison: Section | None,
    title: str | None,
    left_out: list[str],
    software: dict[str, str],
    is_atlas: bool = False,
) -> None:
    """`folder` lies beside `index`, and takes the other pages. `left_out` failed to build.

    An atlas has too many fluids to list, so its index is a map with a search and filters.
    """
    environment = Environment(
        loader=PackageLoader("isenthalp.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"unbroken": _unbroken, "with_doi_links": with_doi_links}
    environment.globals |= {
        "key_to": key_to,
        "title_of": title_of,
        "words_of_picture": _words_of_picture,
        "words_of_table": _words_of_table,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    papers = papers_of(chapters)
    disagreements = disagreements_by_property(chapters)
    shared = {
        "title": title or "Joule-Thomson tables",
        "index": index.name,
        "pages": folder.name,
        "comparison": comparison and asdict(comparison),
        "papers": papers,
        "disagreements": disagreements,
        "software": software,
    }

    def write(path: Path, template: str, script: dict[str, str] | None = None, **own: Any) -> None:
        root = "../" * (len(path.relative_to(index.parent).parts) - 1)
        text = environment.get_template(template).render(shared | own, root=root, script=script)
        with replacing(path) as draft:
            draft.write_text(text, encoding="utf-8", newline="\n")

    units, lookup = _script("units.js"), _script("units.js", "lookup.js", "fluid.js")
    for chapter in chapters:
        path = folder / "fluids" / f"{chapter['key']}.html"
        script = lookup if chapter["lookup"] else units if chapter["valves"] else None
        write(path, "fluid.html", script, fluid=chapter)
    if comparison:
        write(folder / "compared.html", "compared.html")
    if papers:
        write(folder / "papers.html", "papers.html")
    write(folder / "guide.html", "guide.html")
    if disagreements:
        write(folder / "disagreements.html", "disagreements.html")
    if is_atlas:
        entries = [{"key": c["key"], "title": c["title"], **c["atlas"]} for c in chapters]
        write(index, "atlas.html", _script("atlas.js"), entries=entries, left_out=left_out)
    else:
        write(index, "index.html", _script("search.js"), chapters=chapters, left_out=left_out)
