"""What one column's heading says."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations, product

from isenthalp.errors import InputError
from isenthalp.readers.readings import QUANTITIES
from isenthalp.units.quantities import Dimension, Unit, bare_unit, find_unit, read_unit
from isenthalp.units.spelling import tidy

_T = ("t", "temp", "temperature")
_P = ("p", "pres", "press", "pressure")


def _at(symbols: tuple[str, ...], places: str) -> str:
    return " ".join(f"{s}{place} {place}{s}" for s in symbols for place in places.split())


def _saturated(symbols: str, phases: str) -> str:
    """Return the orders in which a symbol, a phase and "sat" are written, with it or without."""
    return " ".join(
        "".join(order)
        for parts in product(symbols.split(), phases.split(), ("", "sat", "saturated", "s"))
        for order in permutations(parts)
        if len(parts[1]) > 1 or order.index(parts[0]) < order.index(parts[1])
    )


def _heat_capacity(*endings: str) -> str:
    names = ("heatcapacity", "molarheatcapacity", "specificheatcapacity", "specificheat")
    return " ".join(map("".join, product(names, endings)))


# Below the normal boiling point, the only place where no pressure is needed, this is cp.
_AT_SATURATION = ("atsaturationpressure", "atvaporsaturationpressure")
_LIQUID, _VAPOUR = "l f liq liquid", "v g vap vapor vapour gas"
_DENSITY, _VOLUME = "rho density molardensity massdensity", "v volume specificvolume"
_INLET, _OUTLET = "in inlet entry before upstream up 1", "out outlet exit after downstream down 2"
# In lower case, without spaces and punctuation. A symbol may stand for several quantities.
_NAMES = {
    "T": f"{' '.join(_T)} t90 tits90 theta temperatur temperatura température "
    "densitytemperature measuringtemperature measurementtemperature actualtemperature "
    "tsat saturationtemperature boilingtemperature",
    "p": f"{' '.join(_P)} druck pression presión pressione",
    "rho": "rho d dens density massdensity molardensity amountdensity rhom rhon rhomass rhomolar "
    "specificdensity densities dichte densité densidad",
    "v": "v vm vol volume molarvolume specificvolume",
    "Z": "z zfactor compfactor compressibility compressibilityfactor compressionfactor",
    "w": "w c u a v sos speed velocity soundspeed speedofsound soundspd soundvelocity "
    "velocityofsound sonicvelocity ultrasonicspeed ultrasonicvelocity schallgeschwindigkeit "
    "speedsofsound soundspeeds",
    "cp": "cp cpm cpmass cpmolar isobaricheatcapacity isobaricspecificheat "
    "revcp reversingcp reversingheatcapacity "
    "isobaricspecificheatcapacity specificisobaricheatcapacity molarisobaricheatcapacity "
    f"isobaricmolarheatcapacity {_heat_capacity('', 'atconstantpressure', *_AT_SATURATION)}",
    "cv": "cv cvm cvmass cvmolar isochoricheatcapacity isochoricspecificheat "
    "isochoricspecificheatcapacity molarisochoricheatcapacity "
    + _heat_capacity("atconstantvolume"),
    "p_sat": "psat ps pvap psigma satp satpress satpressure saturationpressure vaporpressure "
    "vapourpressure saturatedvaporpressure saturatedvapourpressure dampfdruck "
    "equilibriumpressure vapororsublimationpressure",
    "rho_sat_liquid": _saturated(_DENSITY, _LIQUID),
    "rho_sat_vapour": _saturated(_DENSITY, _VAPOUR),
    "v_sat_liquid": _saturated(_VOLUME, _LIQUID),
    "v_sat_vapour": _saturated(_VOLUME, _VAPOUR),
    "B": "b b2 secondvirial secondvirialcoefficient 2ndvirialcoefficient",
    "cp0": "cp0 cpo cpm0 cpig cpid cpideal idealgascp idealgasheatcapacity "
    "idealgasisobaricheatcapacity",
    "mu_JT": "mu mujt jt jtc jtcoefficient jtcoeff joulethomson joulethomsoncoefficient "
    "joulethom joulethomsoncoeff joulethompson joulethompsoncoefficient",
    "alpha_p": "alphap expansivity isobaricexpansivity isobariccoefficientofexpansion",
    "T_in": _at(_T, _INLET),
    "p_in": _at(_P, _INLET),
    "T_out": _at(_T, _OUTLET),
    "T_out_min": "toutmin tminout mintout minimumoutlettemperature minoutlettemperature",
    "quality": "quality xin qin inletquality qualityin steamquality vapourquality vaporquality "
    "vapourfraction vaporfraction dryness drynessfraction",
    "p_out": _at(_P, _OUTLET),
}
_MEANINGS: dict[str, list[str]] = {}
for _quantity, _names in _NAMES.items():
    for _name in set(_names.split()):
        _MEANINGS.setdefault(_name, []).append(_quantity)
# Like single letters, these also head columns of other things.
_COMMON_WORDS = {
    *("mu", "vm", "vol", "volume", "speed", "velocity", "theta", "compressibility"),
    *_NAMES["alpha_p"].split(),
    *("cv", "ps", "b2", "quality", "qin", *_heat_capacity("").split()),
}
_FILLERS = {"exp", "expt", "exptl", "experimental", "meas", "measured", "obs", "abs", "absolute"}
_MEASURED = re.compile(r"(?<=.)(?:expt?l?|meas)$")  # ρexp, whose subscript was lost in copying
_GAUGE = {"gauge", "gage"}
_GREEK = str.maketrans({"ρ": "rho", "μ": "mu", "σ": "sigma", "θ": "theta", "°": "0", "±": " unc "})
_MARKER = re.compile(r"u(c|r|rel|cr|95)?|unc|uncert|uncertainty|sigma|sd|std|stdev|err|error")
_RELATIVE = {"r", "rel", "relative", "ur", "urel", "ucr"}
_EXPANDED = {"expanded", "95", "u95"}
_MODIFIERS = _RELATIVE | _EXPANDED | {"standard", "combined", "of"}
_COVERAGE = re.compile(
    r"[,;]? ?(?:(?<![^\W_])k ?= ?(\d(?:[.,]\d+)?)|95 ?%(?: ?c\.?[il]\.?)?)", re.I
)
_SCALE = re.compile(r"(?:10\^(-?\d\d?)|1(0+))(?![\d.]) ?[·*×]? ?")
# Only as a quotient, ρ·10⁻³/(kg·m⁻³). Before a bracket, authors mean the factor either way.
_SCALE_BEHIND = re.compile(r"(\w+) ?[·*×] ?10\^(-?\d\d?)(?= ?/)")
_AS_UNIT = re.compile(r" ?(?:\[[^\[\]]*\]|\((?:[^()]|\([^()]*\))*\)|[/,].*)")
_QUALIFIER = re.compile(
    r"(?i:^(?:cell|sample|set|bath|fluid|gas|liquid)[ _](?=\w))|[ᵃᵇᶜᵈᵉ]"
    r"|(?<=[)\]]) ?(?:[a-e]|(?i:exp|expt|experimental|meas|measured)\.?)$"
)
_WEBBOOK_PHASE = re.compile(r" ?\(([lv]), ")  # Density (l, mol/l)
_ILTHERMO_PHASE = re.compile(r"(?i) (?:=>|-) (?:liquid|gas)$")
_PRIMES = re.compile(r"(?<=[ρov])(?:(′′|''|\")|′|')(?=$|[ /\[(),])")  # ρ′ and ρ″
_DIMENSIONLESS = ("", "-", "1")
_LONGEST = 120  # characters of a heading; the rest of a longer one is not repeated in messages


@dataclass(frozen=True)
class Uncertainty:
    """`subject` is the symbol it is the uncertainty of, if the heading gives one."""

    subject: str
    unit: str
    relative: bool
    capital: bool  # U, which by convention is expanded
    expanded: bool
    coverage: float | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class Heading:
    """A quantity with its unit or a problem; an uncertainty; both, for `u`; or neither."""

    text: str
    quantity: str | None = None
    unit: Unit | None = None
    problem: str = ""
    doubtful: bool = False  # a symbol that also means other things
    uncertainty: Uncertainty | None = None


def _words(name: str) -> list[str]:
    words = re.findall(r"[^\W_]+", name.casefold().translate(_GREEK))
    return [_MEASURED.sub("", word) for word in words if word not in _FILLERS]


def meanings(symbol: str) -> list[str]:
    return _MEANINGS.get(symbol, [])


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a name and the rest, the longest name first."""
    cuts = [match.start() for match in re.finditer(r"[ _/,:;(\[{°%-]", text)]
    for cut in [len(text), *reversed(cuts)]:
        name, rest = text[:cut], text[cut:]
        preposition = name.lower().endswith(" in") and re.match(r" [^\[(/]", rest)
        whole = name[-1:] not in " _,:;(-°" and name.count("(") == name.count(")")
        if whole and not preposition and not re.search(r"[\[{%‰/]|\(-\)", name):
            yield name, rest
    if re.search(r"\w°(?!\w)", text):  # cp°
        name, _, rest = text.partition("°")
        yield f"{name}0", rest


def _unit_text(rest: str) -> str:
    return bare_unit(re.sub(r"^[ _/,:;]*(?:in |-(?=[^\W\d]))?", "", rest, flags=re.I))


def with_slash(written: str, dimension: Dimension) -> str:
    """A name in a program has no slash: density_kg_m3, w_ms."""
    if len(written) > 30 or find_unit(written, dimension):
        return written
    cuts = (f"{written[:i]}/{written[i:]}" for i in range(1, len(written)))
    return next((text for text in cuts if find_unit(text, dimension)), written)


def _quantities(words: list[str]) -> list[str]:
    """Of a name, or of a name followed by its symbol: "density, ρ"."""
    for cut in range(len(words), 0, -1):
        first, second = meanings("".join(words[:cut])), meanings("".join(words[cut:]))
        if shared := [quantity for quantity in first if quantity in second or cut == len(words)]:
            return shared
    return []


def _as_value(text: str, scale: float) -> Heading:
    failed = Heading(text)
    for name, rest in _splits(text):
        words, written = _words(name), _unit_text(rest)
        plain = [word for word in words if word not in _GAUGE]
        for quantity in _quantities(plain):
            dimension = QUANTITIES[quantity].dimension
            doubtful = len(symbol := "".join(plain)) == 1 or symbol in _COMMON_WORDS
            if dimension is None:
                if quantity == "quality" and written == "%":
                    return Heading(text, quantity, Unit(written, 1e-2), doubtful=doubtful)
                if written in _DIMENSIONLESS:
                    return Heading(text, quantity, Unit("", 1 / scale), doubtful=doubtful)
                continue
            try:
                unit = read_unit(
                    with_slash(written, dimension) if rest[:1] == "_" else written, dimension
                )
            except InputError as error:
                mistyped = find_unit(written.replace("mPa", "MPa"), dimension)
                if not failed.quantity and (not rest or mistyped or _AS_UNIT.fullmatch(rest)):
                    failed = Heading(text, quantity, None, str(error), doubtful and not mistyped)
                continue
            if plain != words and dimension == "pressure":
                unit = unit.as_gauge()
            return Heading(text, quantity, replace(unit, factor=unit.factor / scale), "", doubtful)
    return failed


def _as_uncertainty(text: str) -> Uncertainty | None:
    text = re.sub(r"(?i)\bexp\.? ?(?=unc)", "expanded ", text.replace("+/-", "±"))
    text = re.sub(r"^([123]) ?[*·×]? ?((?:σ|sigma|u\b).*)", r"\2 (k=\1)", text)
    stated = _COVERAGE.search(text)
    text = re.sub(r" ?(\( ?\)|\[ ?\])", "", _COVERAGE.sub("", text))
    text, ratios = re.subn(r"(\((\w+)\)) ?/ ?\2\b", r"\1", text)
    for name, rest in _splits(text):
        if call := re.fullmatch(r"([^()]+)\((.+)\)", name):
            words, subject = [w for w in _words(call[1]) if w != "c"], _words(call[2])
        else:
            words = [w for w in _words(name) if w in _MODIFIERS or _MARKER.fullmatch(w)]
            subject = [word for word in _words(name) if word not in words]
            subject = subject[1:] if subject[:1] == ["in"] else subject
        markers = [word for word in words if _MARKER.fullmatch(word)]
        if not markers or set(words) - set(markers) - _MODIFIERS:
            continue
        # Alone, these words more often head a deviation from an equation.
        if meanings("".join(subject)) or not (subject or markers[0].startswith("err")):
            return Uncertainty(
                "".join(subject),
                _unit_text(rest),
                relative=bool(ratios or _RELATIVE.intersection(words)),
                capital=bool(re.match(r"U(?:[cr]|rel)?(?![^\W_])", name)),
                expanded=bool(stated or _EXPANDED.intersection(words)),
                coverage=float(stated[1].replace(",", ".")) if stated and stated[1] else None,
            )
    return None


def without_html(text: str) -> str:
    """ILThermo writes kg/m<SUP>3</SUP> and C<SUB>7</SUB>H<SUB>8</SUB>."""
    return html.unescape(re.sub(r"(?i)</?su[bp]>", "", text))


@lru_cache(maxsize=4096)
def read_heading(written: str) -> Heading:
    text = tidy(re.sub(r"[*†‡ᵃᵇᶜ]+$", "", without_html(written).strip())).strip("\"'")
    if not text or len(text) > _LONGEST:
        return Heading(written[:_LONGEST] + "…" * (len(written) > _LONGEST))
    text = _ILTHERMO_PHASE.sub("", text)
    text = _PRIMES.sub(lambda m: " sat vap" if m[1] else " sat liq", text)
    text = _WEBBOOK_PHASE.sub(lambda m: " sat liq (" if m[1] == "l" else " sat vap (", text)
    scale = 1.0
    if factor := _SCALE.match(text):  # 10³ρ heads a thousand times the value
        scale, text = 10.0 ** int(factor[1] or len(factor[2])), text[factor.end() :]
    elif factor := _SCALE_BEHIND.match(text):
        scale, text = 10.0 ** int(factor[2]), factor[1] + text[factor.end() :]
    heading, uncertainty = _as_value(text, scale), _as_uncertainty(text)
    if uncertainty and uncertainty.subject:
        heading = Heading(text)
    uncertainty = uncertainty and replace(uncertainty, scale=scale)
    return replace(heading, text=" ".join(written.split()), uncertainty=uncertainty)


def _without_qualifier(text: str, may_be_unit: bool) -> Heading:
    """Without a qualifier or a footnote's letter. Windows-1252 has no ρ, and saves it as "?"."""
    readings = [re.sub(r"^\?", "rho", _QUALIFIER.sub("", text))]
    readings += [f"{name} [{text}]" for name in ("T", "p") if may_be_unit and len(text) > 1]
    found = next((h for h in map(read_heading, readings) if h.unit), Heading(text))
    return replace(found, text=" ".join(text.split()), uncertainty=None)


def read_headings(cells: list[str]) -> list[Heading]:
    """A heading such as "gas density, kg/m3" or "barg" counts only if no plainer one is there."""
    headings = [read_heading(cell) for cell in cells]
    named = {QUANTITIES[h.quantity].column for h in headings if h.quantity}
    has_units = any(heading.unit for heading in headings)  # else this may be a row of units
    for j, heading in enumerate(headings):
        if heading.text and not (heading.quantity or heading.uncertainty):
            loose = _without_qualifier(cells[j], has_units)
            if loose.quantity and QUANTITIES[loose.quantity].column not in named:
                headings[j] = loose
    return headings
