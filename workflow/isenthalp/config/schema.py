"""The config's keys. Quantities become SI as they are read."""

import re
import unicodedata
from datetime import date
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)
from ruamel.yaml import YAML

from isenthalp.config.grids import Grid, read_grid, size
from isenthalp.eos.registry import find_model
from isenthalp.eos.substance import SecondVirial, TccAlpha
from isenthalp.errors import InputError, suggestion
from isenthalp.formats.files import check_folder_name
from isenthalp.labels import CpChoice, SoundMethod, ValveMethod
from isenthalp.readers.choices import Choices, Exclusion
from isenthalp.units.analyses import read_split
from isenthalp.units.compositions import split_entries
from isenthalp.units.quantities import Dimension, parse_quantity, split_quantity
from isenthalp.units.spelling import tidy

AUTO = "auto"  # under eos: the reference equation, and each fit that the data can carry
MOST_STATES = 200_000_000  # of one fluid and model
_KEY = re.compile(r"[^\W_][\w .,+()%\-]{0,99}(?<![ .])")


def _quantity(dimension: Dimension) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, dimension=dimension))


def _number(written: Any) -> Any:
    if isinstance(written, bool):
        raise InputError("a number is needed here, not true or false.")
    return tidy(written).replace(",", ".") if isinstance(written, str) else written


def _fractions(written: Any) -> Any:
    if isinstance(written, str) and "=" in written:  # as on the command line
        return split_entries(written)
    for name, fraction in written.items() if isinstance(written, dict) else ():
        if fraction is None:
            raise InputError(
                f"'{name}' has no fraction. Write each part like methane: 96.5 mol%, with a point: "
                "inside braces a comma ends a value."
            )
    return written


def read_key(key: str) -> str:
    key = unicodedata.normalize("NFC", key)
    if not _KEY.fullmatch(key) or len(key.encode()) > 200:
        raise InputError(
            "a fluid's key names its folders. Start it with a letter or digit, and use up to 100 "
            "letters, digits, spaces and . , + - _ % ( ). To name the fluid otherwise, use "
            "`substance`."
        )
    check_folder_name(key, "Choose another key, and name the fluid with `substance`.")
    return key


def _model_or_auto(name: str) -> str:
    return AUTO if name.strip().lower() == AUTO else find_model(name).name


def _margin(written: Any) -> float:
    number, unit = split_quantity(written, "temperature difference")
    if number < 0:
        raise InputError(f"a margin is zero or more, not {written}.")
    return float(unit.to_si(number, None))


def _inhibitor(name: str) -> str:
    from isenthalp.valves.cases import read_inhibitor

    return read_inhibitor(name)


def _flow(written: Any) -> str:
    from isenthalp.units.flows import read_flow

    read_flow(written)
    return str(written)


def _split(written: Any) -> str:
    text = "/".join(map(str, written)) if isinstance(written, list) else str(written)
    read_split(text)
    return text


_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_EACH_ONCE = AfterValidator(lambda values: list(dict.fromkeys(values)))
_ANY_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)

Temperature = Annotated[float, _quantity("temperature")]
Temperatures = Annotated[Grid, BeforeValidator(partial(read_grid, axis="temperature"))]
Isobars = Annotated[Grid, BeforeValidator(partial(read_grid, axis="pressure"))]
ModelName = Annotated[str, AfterValidator(lambda name: find_model(name).name)]
ModelOrAuto = Annotated[str, AfterValidator(_model_or_auto)]
ModelNames = Annotated[list[ModelOrAuto], _ONE_OR_MORE, _EACH_ONCE]
Cp = Annotated[CpChoice, _ANY_CASE]
Basis = Annotated[Literal["measured", "reference"], _ANY_CASE]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, written: Any) -> Any:
        if not isinstance(written, dict):
            return {} if written is None else written
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in written:
            if key not in known:
                raise UnknownKey(key, known)
        return written


class UnknownKey(InputError):
    def __init__(self, key: object, known: list[str]) -> None:
        recased = [name for name in known if name.lower() == str(key).lower()]
        hint = suggestion(recased[0] if recased else str(key).lower(), known)
        if re.match(r"[^:]+:\S", str(key)):
            hint = " Put a space after the colon."
        elif re.match(r"\d+\s*\D", str(key)):
            hint = " Inside brackets a comma ends a value: write decimals with a point."
        hint = hint or f" The keys here are {', '.join(known)}."
        super().__init__(f"unknown key '{key}'.{hint}")
        self.key = key


class Constants(Section):
    molar_mass: Annotated[float, _quantity("molar mass")] | None = None
    formula: str | None = None
    smiles: str | None = None
    inchi: str | None = None
    Tc: Temperature | None = None
    pc: Annotated[float, _quantity("pressure")] | None = None
    omega: Annotated[float, BeforeValidator(_number), Field(ge=-0.5, le=2)] | None = None
    rhoc: str | None = None  # read later: a unit on a mass basis needs the molar mass
    T_triple: Temperature | None = None
    T_boil: Temperature | None = None


class FitRange(Section):
    low: Temperature | None = Field(default=None, alias="from")
    high: Temperature | None = Field(default=None, alias="to")

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.low and self.high and self.low >= self.high:
            raise InputError("'from' must be below 'to'.")
        return self


def _by_position(written: Any) -> Any:
    """A list gives the columns in the file's order."""
    if isinstance(written, list):
        return {str(number): meaning for number, meaning in enumerate(written, 1)}
    return written


def _column_meaning(meaning: str) -> str:
    from isenthalp.readers.tabular.header import check_meaning

    return check_meaning(meaning)


def _span(written: Any) -> tuple[int, int]:
    span = re.fullmatch(r"([1-9]\d*)(?: ?- ?(\d+))?", tidy(str(written)))
    if not span or int(span[2] or span[1]) < int(span[1]):
        raise InputError(f"'{written}' is no line. Write lines: [12, 15], or [12-15] for all four.")
    return int(span[1]), int(span[2] or span[1])


class Exclude(Section):
    """Without `lines`, the whole file."""

    lines: Annotated[
        list[Annotated[tuple[int, int], BeforeValidator(_span)]], _ONE_OR_MORE, Field(min_length=1)
    ] = []
    why: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


class DataEntry(Section):
    """A file, a folder of files or a DOI."""

    path: str
    use: Annotated[Literal["fit", "score"], _ANY_CASE] = "fit"
    columns: Annotated[
        dict[str, Annotated[str, AfterValidator(_column_meaning)]], BeforeValidator(_by_position)
    ] = {}
    sheet: str | None = None
    compound: str | None = None
    trust: bool = False
    exclude: Annotated[list[Exclude], _ONE_OR_MORE] = []

    @property
    def choices(self) -> Choices:
        exclusions = [Exclusion(lines=part.lines, why=part.why) for part in self.exclude]
        return Choices(self.sheet, self.compound, self.trust, exclusions)


def _entry(written: Any) -> Any:
    """YAML takes "doi: 10.…", with a space, for a key and its value."""
    if isinstance(written, dict) and list(written) == ["doi"]:
        return {"path": f"doi:{written['doi']}"}
    return {"path": written} if isinstance(written, str) else written


DataEntries = Annotated[list[Annotated[DataEntry, BeforeValidator(_entry)]], _ONE_OR_MORE]


class Gridded(Section):
    isobars: Isobars | None = None
    temperatures: Temperatures | None = None

    @model_validator(mode="after")
    def _within_limit(self) -> Self:
        states = size(self.isobars or []) * size(self.temperatures or [])
        if states > MOST_STATES:
            raise InputError(
                f"the grid has {states:,} states, and the limit is {MOST_STATES:,}. "
                "Take larger steps."
            )
        return self


class Sound(Gridded):
    methods: Annotated[list[Annotated[SoundMethod, _ANY_CASE]], _ONE_OR_MORE, _EACH_ONCE] = []
    start: Basis = "measured"


class ValveVariant(Section):
    eos: ModelName
    method: Annotated[ValveMethod, _ANY_CASE] = "ode"
    cp: Cp = "auto"


class FluidSection(Gridded):
    substance: str | None = None
    composition: (
        Annotated[dict[str, str], Field(min_length=1), BeforeValidator(_fractions)] | None
    ) = None
    normalise: bool = False
    c6_split: Annotated[str, BeforeValidator(_split)] | None = None
    constants: Constants | None = None
    component_constants: dict[str, Constants] = {}
    kij: Annotated[dict[str, str], BeforeValidator(_fractions)] = {}
    eos: ModelNames | None = None
    data: DataEntries | None = None
    fit_to: Basis = "measured"
    fit_range: FitRange = FitRange()
    fit_method: Annotated[Literal["global", "two-step"], _ANY_CASE] = "global"
    cp: Cp = "auto"
    boyle_density: str | None = None
    b2: SecondVirial = "auto"
    tcc_alpha: Annotated[TccAlpha, BeforeValidator(str)] = "default"
    inversion: bool = True
    sound: Sound | None = None
    valves: DataEntries = []
    valve_methods: Annotated[list[ValveVariant], _ONE_OR_MORE] = []
    valve_predictions: str | None = None
    keep_above: Annotated[
        list[Annotated[Literal["hydrate", "dew"], _ANY_CASE]], _ONE_OR_MORE, _EACH_ONCE
    ] = []
    margin: Annotated[float, BeforeValidator(_margin)] = 0.0
    T_out_min: Temperature | None = None
    inhibitor: Annotated[str, AfterValidator(_inhibitor)] | None = None
    flow: Annotated[str, BeforeValidator(_flow)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in ("substance", "constants"):
            if self.composition and getattr(self, key):
                raise InputError(f"{key} and composition each define the fluid. Keep one.")
        if any(not part.lines for entry in self.valves for part in entry.exclude):
            raise InputError("under valves, exclude needs lines. To use none, remove the file.")
        if (self.keep_above or self.T_out_min) and not self.valves:
            raise InputError("keep_above and T_out_min need a file under valves.")
        if (self.inhibitor or self.flow) and not self.valves:
            raise InputError("inhibitor and flow need a file under valves.")
        if self.component_constants and not self.composition:
            raise InputError("component_constants needs a composition. One fluid has constants.")
        if (self.valve_methods or self.valve_predictions) and not self.valves:
            raise InputError("valve_methods and valve_predictions need a file under valves.")
        return self


def _as_typed(value: Any) -> Any:
    """YAML reads the version 1.10 as the number 1.1, and 2025-06-01 as a date."""
    if type(value) is float:
        raise InputError("put the version in quotes: as a number, 1.10 would become 1.1.")
    if isinstance(value, int | float | date):
        return YAML().representer.represent_data(value).value
    return value


def _orcid(written: str) -> str:
    number = re.fullmatch(r"(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])", written)
    if not number:
        raise InputError(f"'{written}' is no ORCID. Write its four groups of four digits.")
    return f"https://orcid.org/{number[1]}"


class Author(Section):
    """With the keys of CITATION.cff."""

    name: str | None = None
    family_names: str | None = Field(default=None, alias="family-names")
    given_names: str | None = Field(default=None, alias="given-names")
    affiliation: str | None = None
    orcid: Annotated[str, AfterValidator(_orcid)] | None = None
    email: str | None = None

    @model_validator(mode="after")
    def _named(self) -> Self:
        if bool(self.name) == bool(self.family_names) or (self.name and self.given_names):
            raise InputError("an author needs either a name, or family-names and given-names.")
        return self


def _author(written: Any) -> Any:
    """Only a comma tells which words of a name are the family's."""
    fields = dict(written) if isinstance(written, dict) else {"name": written}
    name = fields.get("name")
    if isinstance(name, str) and name.count(",") == 1 and "family-names" not in fields:
        family, given = map(str.strip, fields.pop("name").split(","))
        fields |= {"family-names": family, "given-names": given or None}
    return fields


class Publish(Section):
    authors: Annotated[list[Annotated[Author, BeforeValidator(_author)]], _ONE_OR_MORE] = []
    to: str | None = None
    version: Annotated[str | None, BeforeValidator(_as_typed)] = None
    title: str | None = None
    licence: str | None = None


class Config(Section):
    publish: Publish = Publish()
    eos: ModelNames | None = None
    compact: bool | None = None
    fluids: dict[Annotated[str, AfterValidator(read_key)], FluidSection] = Field(min_length=1)
