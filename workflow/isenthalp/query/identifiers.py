"""Find a fluid's key in a study's list of fluids, by any name, code or structure."""

from collections.abc import Iterator, Sequence
from typing import Any

from isenthalp.compounds.identity import Compound, named, resolve
from isenthalp.compounds.names import name_key

Row = dict[str, Any]  # of `fluids.parquet`; results that lack it give only `fluid`


def _with_codes(rows: Sequence[Row], compound: Compound | None) -> list[Row]:
    codes = {"inchikey": compound.inchikey, "cas": compound.cas} if compound else {}
    found = ([row for row in rows if row.get(key) == code] for key, code in codes.items() if code)
    return next(filter(None, found), [])


def _names(row: Row) -> set[str]:
    names = (row["fluid"], row.get("name"), *(row.get("synonyms") or "").split("|"))
    return {name_key(name) for name in names if name}


def _searches(rows: Sequence[Row], identifier: str) -> Iterator[list[Row]]:
    """The most certain first. The last has to read the lists of compounds."""
    yield [row for row in rows if row["fluid"] == identifier]
    yield [row for row in rows if row["fluid"].casefold() == identifier.strip().casefold()]
    compound = named(identifier)
    yield _with_codes(rows, compound)
    if compound.names:
        key = name_key(identifier)
        yield [row for row in rows if key in _names(row)]
    yield _with_codes(rows, resolve(identifier))


def keys_of(rows: Sequence[Row], identifier: str) -> list[str]:
    """The keys of the fluids that the identifier stands for."""
    return [row["fluid"] for row in next(filter(None, _searches(rows, identifier)), [])]
