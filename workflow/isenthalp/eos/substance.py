"""The constants that an equation of state may use. SI and molar throughout."""

from dataclasses import asdict, dataclass
from math import inf, nan
from typing import Any, Literal, Self

R = 8.314462618  # J/(mol K)
QUANTUM_OMEGA = -0.02  # helium, the hydrogens and neon lie below

SecondVirial = Literal["auto", "tsonopoulos", "vaporization-refit"]
TccAlpha = Literal["default", "1995"]
Kij = tuple[tuple[str, str, float], ...]  # two components' names, and their binary parameter


@dataclass(frozen=True)
class Component:
    """A compound. Where its critical point is unknown, Tc and pc are infinite and rhoc is zero.

    Every state then compares as one below the critical point, and as denser than it.
    """

    name: str
    Tc: float
    pc: float
    rhoc: float
    omega: float
    molar_mass: float
    boiling_enthalpy: float | None = None  # of vaporization at 1 atm
    triple_density: float | None = None  # of the liquid
    formula: str = ""  # only for a compound that CoolProp lacks, and only if known
    cas: str = ""  # likewise
    inchi: str = ""  # likewise

    @classmethod
    def without_critical_point(
        cls, name: str, molar_mass: float, formula: str = "", cas: str = ""
    ) -> Self:
        return cls(name, inf, inf, 0.0, 0.0, molar_mass, formula=formula, cas=cas)


@dataclass(frozen=True)
class Options:
    """A user's choices among a model's variants."""

    boyle_density: float | None = None
    b2: SecondVirial = "auto"
    tcc_alpha: TccAlpha = "default"
    kij: Kij = ()


@dataclass(frozen=True)
class Substance:
    """A pure fluid or a mixture. A mixture's constants are mole-fraction averages."""

    components: tuple[Component, ...]
    fractions: tuple[float, ...] = (1.0,)
    options: Options = Options()
    written: "Substance | None" = None  # the analysis as given, if a trace of it is stood in for

    def to_record(self) -> dict[str, Any]:
        """Plain values for JSON, which has no infinity."""
        record = asdict(self)
        if not self.written:
            del record["written"]
        if not self.options.kij:
            del record["options"]["kij"]
        if not self.has_critical_point:
            record["components"][0].update(Tc=None, pc=None)
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        components = tuple(
            Component(**part | {"Tc": part["Tc"] or inf, "pc": part["pc"] or inf})
            for part in record["components"]
        )
        kij = tuple(map(tuple, record["options"].get("kij", ())))
        options = Options(**record["options"] | {"kij": kij})
        written = cls.from_record(record["written"]) if record.get("written") else None
        return cls(components, tuple(record["fractions"]), options, written)

    @property
    def parts(self) -> list[tuple[float, Component]]:
        return list(zip(self.fractions, self.components, strict=True))

    @property
    def is_mixture(self) -> bool:
        return len(self.components) > 1

    @property
    def has_critical_point(self) -> bool:
        """Whether Tc, pc and ω are known, as every model but `liquid` needs."""
        return self.Tc < inf

    @property
    def name(self) -> str:
        if self.is_mixture:
            return ",".join(f"{c.name}={x:.10g}" for x, c in self.parts)
        return self.components[0].name

    @property
    def Tc(self) -> float:
        return sum(x * c.Tc for x, c in self.parts)

    @property
    def pc(self) -> float:
        return sum(x * c.pc for x, c in self.parts)

    @property
    def rhoc(self) -> float:
        if not self.has_critical_point:
            return 0.0
        return 1 / sum(x / c.rhoc for x, c in self.parts)

    @property
    def omega(self) -> float:
        return sum(x * c.omega for x, c in self.parts)

    @property
    def molar_mass(self) -> float:
        return sum(x * c.molar_mass for x, c in self.parts)

    @property
    def Zc(self) -> float:
        if not self.has_critical_point:
            return nan
        return self.pc / (self.rhoc * R * self.Tc)

    @property
    def boyle_density(self) -> float:
        """Twice the critical density by default: the strict value needs B2 far beyond most data."""
        return self.options.boyle_density or 2 * self.rhoc


def estimated_Zc(omega: float) -> float:
    """The Lee-Kesler estimate of the critical compressibility factor."""
    return 0.2905 - 0.085 * omega
