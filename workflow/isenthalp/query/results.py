"""A fluid's models, from a results folder or a release. Only that fluid's files are read."""

from functools import cached_property, lru_cache
from itertools import islice
from os import PathLike, fspath
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from isenthalp.compounds.catalog import blend
from isenthalp.eos.fitted import Fit
from isenthalp.eos.registry import find_model
from isenthalp.errors import InputError, suggestion
from isenthalp.fluids import quick_load
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.contents import FLUIDS_FILE
from isenthalp.formats.parquet import read_about
from isenthalp.publish.deliver import locate_release
from isenthalp.publish.descriptor import Listing, checksums_naming
from isenthalp.publish.location import open_store
from isenthalp.publish.read import Results, of_kind, open_tables
from isenthalp.publish.store import DESCRIPTOR
from isenthalp.query.answers import Answers, RecommendedRows
from isenthalp.query.identifiers import Row, keys_of
from isenthalp.state.named import listed_fluid, refitted_model
from isenthalp.state.properties import FluidModel
from isenthalp.units.analyses import Analysis, for_models
from isenthalp.units.compositions import read_fluid

_SAME_FRACTION = 1e-6  # a mass fraction that is typed twice gives mole fractions as near as this
_SAME_ROWS = 1e-4  # relative: the versions of CoolProp differ by less
_ROWS_COMPARED = 20


@lru_cache(maxsize=256)
def _listed(release: str, published: float | None, word: str, most: int | None) -> dict[str, str]:
    """A release never changes, so a script that asks again need not search it again."""
    return dict(islice(checksums_naming(open_store(release), word), most))


class _NoModel(InputError):
    """The results list the fluid, but have neither a fit nor a table of it."""


class StoredResults:
    def __init__(self, place: str | PathLike[str], cp: str, quickly: bool) -> None:
        self._place, self._cp, self._quickly = fspath(place), cp, quickly
        # A release with a list of its fluids need not have the rest of its descriptor read.
        self._release = locate_release(open_store(place))
        if self._release and (listed := self._listed(FLUIDS_FILE, 1)).keys() == {FLUIDS_FILE}:
            self._results = Results(
                self._release, Listing(self._release.name, {}, ""), dict(listed)
            )
        else:
            self._release, self._results = None, open_tables(place, "recommended")

    def _listed(self, word: str, most: int | None = None) -> dict[str, str]:
        release = self._release
        return _listed(str(release), release.modified(DESCRIPTOR), word, most) if release else {}

    def _files(self, folder: str) -> list[str]:
        listed = self._results.checksums
        if listed is None:
            return sorted(f"{folder}/{name}" for name in (self._results.store / folder).names())
        return sorted(name for name in listed if name.startswith(f"{folder}/"))

    @cached_property
    def _fluids(self) -> list[Row]:
        if self._results.has(FLUIDS_FILE):
            with self._results.parquet(FLUIDS_FILE) as file:
                return list(file.read(use_threads=False).to_pylist())
        paths = (
            name.split("/") for kind in ("tables", "fits", "sound") for name in self._files(kind)
        )
        return [{"fluid": key} for key in dict.fromkeys(path[1] for path in paths if path[2:])]

    def has_key(self, fluid: object) -> bool:
        return any(row["fluid"] == fluid for row in self._fluids)

    def of_name(self, name: str) -> Answers:
        keys = keys_of(self._fluids, name)
        if len(keys) > 1:
            raise InputError(
                f"{self._place} has {name} under several keys: {', '.join(keys)}. Name one of them."
            )
        if keys:
            return self._of_key(name, keys[0])
        if mixed := blend(name):
            return self.of_mixture(name, Analysis(mixed))
        raise self._lacking(name)

    def _lacking(self, fluid: str) -> InputError:
        keys = [row["fluid"] for row in self._fluids]
        if self._results.has(FLUIDS_FILE):
            remedy = f"Its {FLUIDS_FILE} lists the {len(keys)} that it has."
        else:
            listed = ", ".join(keys[:10]) + ", …" * (len(keys) > 10)
            remedy = f"It lists no identifiers, so give the fluid's key: {listed}."
        return InputError(
            f"{self._place} has no fluid '{fluid}'.{suggestion(fluid, keys)} {remedy}"
        )

    def of_mixture(self, typed: object, analysis: Analysis) -> Answers:
        """The fluid of this composition, or else fitted binary parameters of its components."""
        wanted = analysis.substance
        label = typed if isinstance(typed, str) else wanted.name
        names = [part.name for part in wanted.components]
        if not wanted.is_mixture:
            return self.of_name(names[0])
        refits: list[tuple[str, Fit]] = []
        for row in self._fluids:
            if not set(names) <= set((row.get("name") or "").split(" + ")):
                continue
            try:
                own = self._of_key(label, row["fluid"], analysis.notes)
            except _NoModel:
                continue
            stored = own.models[0].fluid.substance
            if [part.name for part in stored.components] == names and np.allclose(
                stored.fractions, wanted.fractions, 0, _SAME_FRACTION
            ):
                return own
            refits += [(row["fluid"], m.fit) for m in own.models if m.fit and m.fit.stock]
        if not refits:
            raise self._lacking(label)
        key = min(refits, key=lambda refit: refit[1].distance_to_data(wanted))[0]
        fits = [fit for its_key, fit in refits if its_key == key]
        substance, notes = for_models(analysis, [str(fit.stock) for fit in fits])
        models = [refitted_model(substance, fit, self._cp) for fit in fits]
        return Answers(
            label, models, (*notes, f"The binary parameters are those fitted for {key}.")
        )

    def _provenance(self, name: str) -> dict[str, Any]:
        with self._results.parquet(name) as file:
            return dict(read_about(file.schema_arrow, name)["provenance"])

    def _recommended(self, key: str) -> RecommendedRows | None:
        if not self._results.has(name := f"recommended/{key}.parquet"):
            return None
        with self._results.parquet(name) as file:
            rows = file.read(["T_K", "p_Pa", "eos"], use_threads=False)
        if not len(rows):
            return None
        T, p, eos = (column.combine_chunks() for column in rows.columns)
        eos = eos.dictionary_encode()
        # pyarrow's own conversion would load pandas, which is a quarter of the time of one `jt`.
        arrays: list[Any] = [np.from_dlpack(column) for column in (T, p, eos.indices)]
        T, p, codes = arrays
        return RecommendedRows(T, p, np.array(eos.dictionary.to_pylist(), object)[codes])

    def _of_key(self, label: str, key: str, notes: tuple[str, ...] = ()) -> Answers:
        if self._results.checksums is not None:
            self._results.checksums.update(self._listed(f"/{key}"))
        fit_files = (name for name in self._files(f"fits/{key}") if name.endswith(".json"))
        fits = {PurePosixPath(name).stem: self._results.fit(name) for name in fit_files}
        tables: dict[str, str] = {}  # each model's lowest isobar
        for name in of_kind(self._files(f"tables/{key}"), "tables"):
            tables.setdefault(PurePosixPath(name).parent.name, name)
        if not (fits or tables):
            row = next(row for row in self._fluids if row["fluid"] == key)
            why = row.get("why_not_ok") or "it has no fit, and no model's table"
            raise _NoModel(f"{self._place} has no model for {key}: {why.rstrip('.')}.")
        about = self._provenance(next(iter(tables.values()))) if tables else {}
        fluid = next((stored.fluid for stored in fits.values()), None)
        if not fluid and "fluid_data" in about:
            fluid = Fluid.from_record(about["fluid_data"])
        if self._quickly and (not fluid or fluid.has_reference):
            quick_load.load_coolprop_quickly()
        fluid = fluid or self._catalog_fluid(key, about, tables)
        quick_load.complete(part.name for part in fluid.substance.components)
        cp = about.get("cp", "auto") if self._cp == "auto" else self._cp
        models = [
            FluidModel(fluid, find_model(name), fits[name].fit if name in fits else None, cp)
            for name in sorted(tables or fits)
        ]
        recommended = self._recommended(key) if len(models) > 1 else None
        if self._files(f"sound/{key}"):
            notes += (f"The sound tables of {key} hold only at their own rows, and are not used.",)
        return Answers(label, models, notes, recommended)

    def _catalog_fluid(self, key: str, about: dict[str, Any], tables: dict[str, str]) -> Fluid:
        """Results may name a fluid and omit its constants. It must then give their rows again."""
        cause = "its rows cannot be computed again"
        try:
            fluid = listed_fluid(read_fluid(about["substance"]))
            if all(self._gives_rows(fluid, eos, about["cp"], name) for eos, name in tables.items()):
                return fluid
        except InputError as error:
            cause = str(error).split(". ")[0].rstrip(".")
        raise InputError(
            f"{self._place} lacks the constants or options of {key}: {cause}. Build the study "
            "again with this version, or read its rows with read_tables."
        )

    def _gives_rows(self, fluid: Fluid, eos: str, cp: str, name: str) -> bool:
        with self._results.parquet(name) as file:
            rows = file.read_row_group(0, ["T_K", "p_Pa", "mu_JT_K_per_Pa"], use_threads=False)
        step = len(rows) // _ROWS_COMPARED + 1
        T, p, then = (np.array(column.to_pylist()[::step], float) for column in rows.columns)
        now = FluidModel(fluid, find_model(eos), cp=cp).evaluate(T, p, uncertainty=False).mu
        return not (abs(now - then) > _SAME_ROWS * np.fmax.reduce(abs(then))).any()
