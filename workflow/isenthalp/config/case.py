"""One entry of the config's `fluids`: which fluid it is, and which models it gets."""

from collections.abc import Mapping
from dataclasses import dataclass

from isenthalp.compounds.catalog import blend, identify, is_same_fluid, missing_pairs
from isenthalp.compounds.identity import named
from isenthalp.config.schema import AUTO, Constants, DataEntry, FluidSection
from isenthalp.eos.registry import MODELS
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fluids.components import Own, any_component, own_component
from isenthalp.fluids.constants import Given, given_molar_mass, unlisted_substance
from isenthalp.units.analyses import Analysis
from isenthalp.units.compositions import read_analysis
from isenthalp.units.quantities import parse_quantity

_AUTOMATIC_FITS = [name for name, model in MODELS.items() if model.follows_data]
_OF_IDENTITY = {"formula", "molar_mass", "smiles", "inchi"}


@dataclass(frozen=True)
class Case:
    """Its `data` and `valves` are single files."""

    key: str
    section: FluidSection
    substance: Substance
    given: Given | None  # the constants of a fluid that CoolProp lacks
    eos: list[str]
    automatic: list[str]  # those of `eos` that are dropped if the data cannot carry them
    data: list[DataEntry]
    valves: list[DataEntry]
    remarks: tuple[str, ...] = ()  # on how its composition was read

    @property
    def valve_files(self) -> list[str]:
        predictions = filter(None, [self.section.valve_predictions])
        return [*(entry.path for entry in self.valves), *predictions]

    @property
    def has_tables(self) -> bool:
        """Whether it has a grid, from the config or from its data."""
        return bool(self.section.isobars or self.data)

    @property
    def is_automatic(self) -> bool:
        """Whether `auto` chooses its fits. Its failure then does not fail the build."""
        return bool(self.automatic)

    @property
    def used_models(self) -> list[str]:
        return sorted({*self.eos, *(variant.eos for variant in self.section.valve_methods)})

    @property
    def required_fits(self) -> list[str]:
        """The models whose fit must succeed."""
        return [n for n in self.used_models if MODELS[n].needs_fit and n not in self.automatic]

    @property
    def optional_fits(self) -> list[str]:
        """The models that are fitted only if the data can carry them."""
        if not (self.data or self.section.fit_to == "reference"):
            return []
        correlated = [name for name in self.used_models if MODELS[name].correlated]
        return [*self.automatic, *(correlated if self.section.b2 == "auto" else [])]

    @property
    def is_screened(self) -> bool:
        return bool(self.data or self.required_fits or self.optional_fits)


def _given(name: str, constants: Constants) -> Given:
    given = Given(**constants.model_dump(exclude={"rhoc"}))
    if not constants.rhoc:
        return given
    molar_mass = given_molar_mass(name, given)
    return given._replace(rhoc=parse_quantity(constants.rhoc, "density", molar_mass))


def _check_structure(name: str, listed: Substance, constants: Constants) -> None:
    described = unlisted_substance(name, name, _given(name, constants))
    if listed.is_mixture or not is_same_fluid(listed.components[0], described):
        raise InputError(f"the structure is not that of {listed.name}. Keep the right one of them.")


def own_components(section: FluidSection, fluids: Mapping[str, FluidSection]) -> Own:
    """Those with constants in this section, or under the key of another fluid of the study."""
    if unused := set(section.component_constants) - set(section.composition or ()):
        raise InputError(f"{min(unused)} has component_constants, but is not in the composition.")
    own = {}
    for name in section.composition or ():
        other = None if identify(name) else fluids.get(name)
        if constants := section.component_constants.get(name) or (other and other.constants):
            own[name] = own_component(name, _given(name, constants))
        elif other and other.substance:
            own[name] = any_component(other.substance)
    return own


def identify_fluid(key: str, section: FluidSection, own: Own) -> tuple[Analysis, Given | None]:
    """The fluid and, unless CoolProp is to supply them, the constants that the config gives."""
    if section.composition:
        return read_analysis(section.composition, section.normalise, section.c6_split, own), None
    name, constants = section.substance or key, section.constants
    stated = set(constants.model_dump(exclude_none=True)) if constants else set()
    # Constants make a fluid of one's own, whatever its key. Beside `substance`, those that only
    # say which compound it is do not.
    is_own = bool(stated - _OF_IDENTITY if section.substance else stated)
    if not is_own and (compound := named(name)).inchi:
        name = compound.known.name if compound.known else name
    is_analysis = "=" in name and not named(name).inchi
    if not is_own and (is_analysis or identify(name) or blend(name)):
        analysis = read_analysis(name, section.normalise, section.c6_split)
        if stated & {"smiles", "inchi"}:
            _check_structure(name, analysis.substance, constants or Constants())
        return analysis, None
    given = _given(name, constants or Constants())
    return Analysis(unlisted_substance(key, name, given)), given


def choose_models(
    written: list[str] | None, substance: Substance, is_listed: bool, has_data: bool
) -> tuple[list[str], list[str]]:
    """The models with `auto` spelt out, and the fits among them that only `auto` asked for."""
    has_reference = is_listed and not missing_pairs(substance)
    if written is None:
        written = ["reference"] if is_listed and (has_reference or not has_data) else [AUTO]
    if AUTO not in written:
        return written, []
    fits = [name for name in _AUTOMATIC_FITS if has_data and name not in written]
    at = written.index(AUTO)
    models = [*written[:at], *fits, *(["reference"] if has_reference else []), *written[at + 1 :]]
    return list(dict.fromkeys(models)), fits
