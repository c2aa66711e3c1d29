"""Turn the JSON files of NIST's ThermoML Archive and ILThermo into what the other readers take."""

import json
from collections.abc import Iterator
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from isenthalp.errors import InputError
from isenthalp.readers.encoding import check_size
from isenthalp.readers.markup import LARGEST_XML_BYTES
from isenthalp.readers.tabular.grid import Grid
from isenthalp.readers.tabular.headings import without_html


def _element(tag: str, content: Any, points: Iterator[int], point: int) -> Element:
    """The file is one long line, so a point's number stands in for its line."""
    point = next(points) if tag == "NumValues" else point
    element = Element(tag, line=str(point))
    if not isinstance(content, dict):
        element.text = "" if content is None else str(content)
        return element
    for name, value in content.items():
        if name != "tml_elements":  # the order of the XML's elements
            children = value if isinstance(value, list) else [value]
            element.extend([_element(name, child, points, point) for child in children])
    return element


def _ilthermo(record: dict[str, Any]) -> Grid:
    """Return a data set as a table in the plain form."""
    compounds, paper = record["components"], record.get("ref") or {}
    about = {
        "fluid": " + ".join(compound["name"] for compound in compounds),
        "formula": compounds[0].get("formula") if len(compounds) == 1 else "",
        "source": " ".join(filter(None, [paper.get("full"), paper.get("title")])),
        "phase": " and ".join(record.get("phases") or []),
    }
    lines = [f"{key}: {value}" for key, value in about.items() if value]
    lines += [*(record.get("constr") or []), "Uncertainties are expanded, with k = 2"]
    header = [without_html(column[0]) for column in record["dhead"]]
    rows = [
        [" ± ".join(map(str, [cell[0], *filter(None, cell[1:2])])) for cell in row]
        for row in record["data"]
    ]
    return Grid.of_rows([*([f"# {without_html(line)}"] for line in lines), header, *rows])


def parse_json(text: str, file: str) -> Element | Grid:
    """Return the root of a ThermoML document, or the table of an ILThermo data set."""
    check_size(len(text), file, LARGEST_XML_BYTES)
    try:
        record = json.loads(text)
        if "dhead" in record:
            return _ilthermo(record)
        if "Citation" in record or "PureOrMixtureData" in record:
            return _element("DataReport", record, count(1), 1)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{file}, line {error.lineno}: not valid JSON ({error.msg}). The file may be cut "
            "short: get it again."
        ) from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        pass
    raise InputError(
        f"{file} is JSON, but neither a ThermoML document nor a whole data set of ILThermo. Save "
        "its table as CSV."
    )
