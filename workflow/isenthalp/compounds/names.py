"""One spelling for all the ways in which a compound's name is written."""

import re
from functools import lru_cache

from isenthalp.typeset import tidy

_RACEMIC = r"^(?:dl|rac|\((?:±|\+/?-|\.\+-\.|rs)\))-|,? (?:dl|\((?:±|\+/?-|\.\+-\.)\))-$"
_IMIDAZOLIUM = re.compile(r"^[13]-(\w+yl)-[13]-(\w+yl)-?(?:\dh-)?imidazol(?:-\d-)?ium")
# Patterns and their replacements, in the order in which they apply.
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"{_RACEMIC}|, diatomic$", ""),
        (r"^(?:h?c?f[co]|hc|freon)[- ]?(?=\d)", "r"),  # HFC-134a is R-134a
        (r"trifluoromethanesulfonyl", "trifluoromethylsulfonyl"),
        (r"sulfonyl([)\]]* ?)(?:amide|azanide)", r"sulfonyl\1imide"),
        (r"^(.*), \((\d?[ez])\)-$", r"(\2)-\1"),
        (r"^(\(\d?[ez]\)-)?(\S+), (\S+)-$", r"\1\3-\2"),  # "ethane, pentafluoro-"
        (r"^\(\d([ez])\)", r"(\1)"),
        (r"^cis[-_ ]?", "(z)-"),
        (r"^trans[-_ ]?", "(e)-"),
        (r"(prop|but)-(\d)-ene", r"\2-\1ene"),
        (r"\(-\)", "minus"),
        (r"[\s()\[\]_\-]|,(?!\d)", ""),
        (r"1propene", "propene"),
        (r"oethylene", "oethene"),
    )
]


_GREEK = str.maketrans({"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon"})


def spelt_out(name: str) -> str:
    """In lower case, with plain signs, and with words for Greek letters."""
    return tidy(name).lower().translate(_GREEK)


@lru_cache(maxsize=2**16)
def name_key(name: str) -> str:
    """Equal for names that differ only in ways that cannot tell compounds apart."""
    name = spelt_out(name)
    name = re.sub(r"(?<=\d-)n-(?=[a-z]+yl)", "", name)  # 1-n-butyl
    # The two nitrogen atoms of this ring are equivalent.
    name = _IMIDAZOLIUM.sub(lambda m: "1-{}-3-{}imidazolium".format(*sorted(m.groups())), name)
    for pattern, replacement in _RULES:
        name = pattern.sub(replacement, name)
    return name
