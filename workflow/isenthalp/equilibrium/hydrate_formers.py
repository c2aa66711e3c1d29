"""What each component of a stream does for its hydrate."""

from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache

from isenthalp.arrays import Floats
from isenthalp.eos.substance import Component
from isenthalp.equilibrium.best_models import family_of
from isenthalp.equilibrium.hydrate_model import guests


class Role(Enum):
    GUEST = auto()  # the model has its constants
    WEAK_GUEST = auto()  # about as weak as nitrogen, so that a little only dilutes the others
    POSSIBLE_GUEST = auto()  # it may fit the cages, and the model lacks it
    DILUENT = auto()
    AQUEOUS = auto()  # it joins the free water


# Each set has CoolProp's names, and CAS numbers for other compounds.
_AQUEOUS = {
    *("Water", "Methanol", "Ethanol", "PropyleneGlycol"),
    *("107-21-1", "111-46-6", "112-27-6"),  # mono-, di- and triethylene glycol
}
# Too small or too large for the cages of structures I and II.
_DILUENTS = {
    *("Hydrogen", "Helium", "Neon", "Isopentane", "n-Pentane", "Isohexane", "n-Hexane", "Toluene"),
    *("n-Heptane", "n-Octane", "EthylBenzene", "m-Xylene", "o-Xylene", "p-Xylene"),
}
_LARGEST_GUEST = 0.12  # kg/mol, of a hydrocarbon: no structure takes nine carbons
_WEAK_GUESTS = {"Argon", "Oxygen", "CarbonMonoxide"}
# These form hydrate from their own vapour below one atmosphere, or form structure H with methane.
_PROMOTERS = {
    *("Cyclopentane", "Tetrahydrofuran", "R11", "R141b"),
    *(
        "142-29-0",
        "287-23-0",
        "110-00-9",
        "646-06-0",
    ),  # cyclopentene, cyclobutane, furan, dioxolane
    *("96-37-7", "108-87-2"),  # methylcyclopentane, methylcyclohexane
    *("75-83-2", "79-29-8"),  # the dimethylbutanes
}
_PROMOTER_STRENGTH = 20  # in fugacities of isobutane, which needs some bars to form one alone
_STRONGEST_GUESTS = ("HydrogenSulfide", "IsoButane")  # of structures I and II


@lru_cache(maxsize=1024)
def role_of(component: Component) -> Role:
    key = component.cas or component.name
    for role, members in (
        (Role.GUEST, guests()),
        (Role.AQUEOUS, _AQUEOUS),
        (Role.DILUENT, _DILUENTS),
        (Role.WEAK_GUEST, _WEAK_GUESTS),
    ):
        if key in members:
            return role
    is_cut = bool(component.formula) and not component.inchi  # of petroleum, from pentanes up
    is_large = component.molar_mass > _LARGEST_GUEST or (is_cut and component.molar_mass > 0.07)
    return (
        Role.DILUENT if is_large and family_of(component) == "hydrocarbon" else Role.POSSIBLE_GUEST
    )


def as_known_guests(fugacities: Mapping[Component, Floats], bound: bool) -> dict[str, Floats]:
    """The fugacities by the model's guests. With `bound`, each possible guest counts as the
    strongest that the model has, which gives a hydrate temperature on the safe side.
    """
    known = {c.name: f for c, f in fugacities.items() if role_of(c) == Role.GUEST}
    for component, f in fugacities.items():
        if bound and role_of(component) == Role.POSSIBLE_GUEST:
            is_promoter = (component.cas or component.name) in _PROMOTERS
            for guest in _STRONGEST_GUESTS:
                known[guest] = known.get(guest, 0) + f * (_PROMOTER_STRENGTH if is_promoter else 1)
    return known
