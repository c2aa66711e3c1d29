"""A study whose fluids, models and files have been checked against each other."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from isenthalp.config.case import Case, choose_models, identify_fluid, own_components
from isenthalp.config.load import Document, read_yaml
from isenthalp.config.schema import AUTO, Config, DataEntry, FluidSection
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Options, Substance
from isenthalp.errors import InputError
from isenthalp.fluids.components import is_unlisted
from isenthalp.readers.sources import find_files, is_folder, is_passed_over
from isenthalp.state.suitability import check_cp, check_model
from isenthalp.units.analyses import for_models
from isenthalp.units.own_parameters import read_kij, takes_kij
from isenthalp.units.quantities import parse_quantity

_CONFIG = Path("config/config.yaml")
_DATA = Path("resources/data")
_MOST_FLUIDS_IN_FULL = 100  # more would take over a minute and 100 MB for what nobody opens
# Gives the errors raised inside it the file and line of some keys of a fluid.
Locator = Callable[..., AbstractContextManager[None]]


@dataclass(frozen=True)
class Study:
    folder: Path
    config: Config
    cases: list[Case]

    @property
    def is_compact(self) -> bool:
        """Whether its results go without the files and the parts of files that repeat others."""
        compact = self.config.compact
        return len(self.cases) > _MOST_FLUIDS_IN_FULL if compact is None else compact


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _data_folders(folder: Path) -> dict[str, list[str]]:
    """The folders of the data folder, by their names in one letter case and accent form."""
    names = defaultdict(list)
    for path in sorted(filter(Path.is_dir, (folder / _DATA).glob("*"))):
        names[_folded(path.name)].append(path.name)
    return dict(names)


def _default_data(folders: dict[str, list[str]], key: str) -> list[DataEntry]:
    alike = folders.get(_folded(key), [])
    matches = [key] if key in alike else alike[:1]
    return [DataEntry(path=(_DATA / name).as_posix()) for name in matches]


def _add_reading(readings: list[DataEntry], entry: DataEntry) -> None:
    """A file may be listed again for another of its sheets."""
    if any(other.model_copy(update={"path": entry.path}) == entry for other in readings):
        return
    if any(None in (other.sheet, entry.sheet) or other.sheet == entry.sheet for other in readings):
        raise InputError(f"{entry.path} is listed twice, with different settings. Keep one.")
    readings.append(entry)


def _files(folder: Path, entries: list[DataEntry]) -> list[DataEntry]:
    """A file's own entry prevails over that of its folder."""
    own: dict[Path, list[DataEntry]] = {}
    of_folder: dict[Path, list[DataEntry]] = {}
    for entry in entries:
        if any(part.lines for part in entry.exclude) and is_folder(folder, entry.path):
            raise InputError(f"{entry.path} is a folder. To exclude lines, list their file too.")
        for file in find_files(folder, entry.path):
            identity, single = (folder / file).resolve(), entry.model_copy(update={"path": file})
            if is_folder(folder, entry.path):
                of_folder.setdefault(identity, [single])
            else:
                _add_reading(own.setdefault(identity, []), single)
    return sorted(chain(*(of_folder | own).values()), key=lambda entry: entry.path)


def _input_files(
    folder: Path, default: list[DataEntry], section: FluidSection, at: Locator
) -> tuple[FluidSection, list[DataEntry], list[DataEntry]]:
    """The section with its file of predictions found, the data files, and those of valves."""
    with at("data"):
        data = _files(folder, default if section.data is None else section.data)
    with at("valves"):
        valves = _files(folder, section.valves)
    with at("valve_predictions"):
        if written := section.valve_predictions:
            if is_folder(folder, written):
                raise InputError(f"{written} is a folder. Name one file.")
            file = find_files(folder, written)[0]
            section = section.model_copy(update={"valve_predictions": file})
    # A folder's files are data unless they serve elsewhere; a workbook may be named for both.
    named = {
        file
        for entry in section.data or []
        if not is_folder(folder, entry.path)
        for file in find_files(folder, entry.path)
    }
    elsewhere = {section.valve_predictions, *(entry.path for entry in valves)} - named
    data = [entry for entry in data if entry.path not in elsewhere]
    valves = [entry for entry in valves if entry.path != section.valve_predictions]
    return section, data, valves


def _check_grid(section: FluidSection, has_data: bool) -> None:
    """Data supply what the config leaves out of the grid."""
    missing = [name for name in ("isobars", "temperatures") if not getattr(section, name)]
    if has_data or not missing:
        return
    own = section.sound and section.sound.isobars and section.sound.temperatures
    if len(missing) == 1 or not (section.valves or own):
        raise InputError(
            f"missing {' and '.join(missing)}, and there is no data file to take them from. Write "
            "for example isobars: [1 MPa, 5 MPa] and temperatures: {from: 250 K, to: 350 K, "
            "step: 5 K}."
        )
    if section.sound and not own:
        raise InputError("sound needs isobars and temperatures, the fluid's or its own.")


def _check_models(case: Case, at: Locator) -> None:
    section, substance = case.section, case.substance
    is_listed = case.given is None and not any(map(is_unlisted, substance.components))
    uses = [("eos", name, section.cp) for name in case.eos if name not in case.automatic]
    for where, name, cp in uses + [("valve_methods", v.eos, v.cp) for v in section.valve_methods]:
        with at(where):
            # Constants that are still to be looked up may make the model usable.
            if substance.has_critical_point or MODELS[name].is_reference:
                check_model(MODELS[name], substance, is_listed)
        with at("cp" if where == "eos" else where):
            check_cp(cp, MODELS[name], substance, is_listed)
    start = section.sound.start if section.sound else None
    for where, basis in (("fit_to", section.fit_to), ("sound", start)):
        with at(where):
            if basis == "reference" and not is_listed:
                raise InputError(
                    "a fluid that is given by its constants has no reference equation."
                )


def _boyle_density(written: str | None, substance: Substance) -> float | None:
    if not written:
        return None
    density = parse_quantity(written, "density", substance.molar_mass)
    if substance.has_critical_point and not 1 <= density / substance.rhoc <= 3:
        raise InputError(f"{written} is not between 1 and 3 critical densities.")
    return density


def _case(
    folder: Path, document: Document, config: Config, key: str, default: list[DataEntry]
) -> Case:
    @contextmanager
    def at(*keys: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{document.locate(('fluids', key, *keys))}: {error}") from None

    section = config.fluids[key]
    defining = [
        name for name in ("constants", "composition", "substance") if getattr(section, name)
    ]
    with at(*defining[:1]):
        own = own_components(section, config.fluids)
        analysis, given = identify_fluid(key, section, own)
    section, data, valves = _input_files(folder, default, section, at)
    can_fit = bool(data) or section.fit_to == "reference"
    written = config.eos if section.eos is None else section.eos
    eos, automatic = choose_models(written, analysis.substance, given is None, can_fit)
    with at():
        if AUTO in (written or [AUTO]) and not eos:
            raise InputError(
                "no library has an equation for this fluid, and it has no data. Put its densities "
                f"in {_DATA.as_posix()}/{key}/. If it has a critical point, listed or under "
                "constants, you may instead name an estimate such as eos: pr."
            )
        _check_grid(section, bool(data))
    with at("kij"):
        kij = read_kij(section.kij, analysis.substance, section.c6_split, own)
        if kij and not any(takes_kij(MODELS[name], analysis.substance) for name in eos):
            raise InputError("none of the fluid's models takes kij. Add pr, srk or bwrs to eos.")
    if given is None:
        analysis = for_models(analysis, eos)
    with at("boyle_density"):
        boyle = _boyle_density(section.boyle_density, analysis.substance)
    substance = replace(
        analysis.substance, options=Options(boyle, section.b2, section.tcc_alpha, kij)
    )
    case = Case(key, section, substance, given, eos, automatic, data, valves, analysis.notes)
    _check_models(case, at)
    return case


def unread_data(study: Study) -> list[str]:
    """Entries of the data folder that hold data files, of which no fluid reads any."""
    read = {(study.folder / e.path).resolve() for c in study.cases for e in c.data + c.valves}
    used = read.union(*(file.parents for file in read))
    return [
        path.name
        for path in sorted((study.folder / _DATA).glob("*"))
        if path.resolve() not in used
        and not is_passed_over(path)
        and any(file.is_file() and not is_passed_over(file) for file in (path, *path.glob("*")))
    ]


def config_file(folder: Path) -> Path:
    usual, short = folder / _CONFIG, (folder / _CONFIG).with_suffix(".yml")
    return short if short.is_file() and not usual.exists() else usual


def load_study(folder: Path, written: Mapping[str, Any] | None = None) -> Study:
    """From the folder's config file, unless another workflow hands over a config of its own."""
    path = config_file(folder)
    document = Document(written, "config") if written else Document(read_yaml(path), path)
    config = document.validate()
    seen: dict[str, str] = {}
    for key in config.fluids:
        if seen.setdefault(key.casefold(), key) != key:
            raise InputError(
                f"{document.locate(('fluids', key))}: differs from '{seen[key.casefold()]}' only "
                "in letter case, so they would share a folder on some systems. Rename one."
            )
    folders = _data_folders(folder)
    cases = [_case(folder, document, config, k, _default_data(folders, k)) for k in config.fluids]
    return Study(folder, config, cases)
