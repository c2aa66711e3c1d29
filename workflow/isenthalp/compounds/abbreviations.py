"""The usual abbreviations of an ionic liquid, such as [C2mim][OAc], from its name."""

import re
from collections.abc import Iterable

from isenthalp.compounds.names import name_key

_ALKYLS = "meth eth prop but pent hex hept oct non dec undec dodec tridec tetradec pentadec hexadec"
_CARBONS = {f"{stem}yl": n for n, stem in enumerate(_ALKYLS.split(), 1)}
_LETTERS = {1: "m", 2: "e", 3: "p", 4: "b", 6: "h", 8: "o", 10: "d"}
_R = f"({'|'.join(_CARBONS)})"
# Names as `name_key` spells them. {n} is the length of the chain, and {r} its letter.
_CATIONS = {
    f"(?:1{_R}3methyl|1methyl3{_R})imidazolium": "C{n}mim C{n}C1im {r}mim",
    f"1{_R}2,3dimethylimidazolium": "C{n}mmim C{n}C1C1im {r}mmim",
    f"(?:[1n]{_R}[1n]methyl|[1n]methyl[1n]{_R})pyrrolidinium": "C{n}mpyr C{n}mpyrr {r}mpyr Pyr1{n}",
    f"(?:[1n]{_R}[1n]methyl|[1n]methyl[1n]{_R})piperidinium": "C{n}mpip {r}mpip Pip1{n}",
    f"[1n]{_R}[234]methylpyridinium": "C{n}mpy {r}mpy",
    f"[1n]{_R}pyridinium": "C{n}py {r}py",
    "1,3dimethylimidazolium": "C1mim C1C1im mmim",
    "(?:trihexyltetradecyl|tetradecyltrihexyl)phosphonium": "P66614 P6,6,6,14",
    "tetrabutylphosphonium": "P4444",
    "tetrabutylammonium": "N4444",
    "(?:methyltrioctyl|trioctylmethyl)ammonium": "N1888 N8881",
    "(?:butyltrimethyl|trimethylbutyl)ammonium": "N1114 N4111",
    "cholin(?:e|ium)": "Ch",
}
_ANIONS = {
    "bistrifluoromethylsulfonylimide": "NTf2 Tf2N TFSI TFSA",
    "bisfluorosulfonylimide": "FSI",
    "tetrafluoroborate": "BF4",
    "hexafluorophosphate": "PF6",
    "trifluorometh(?:ane|yl)sulfonate|triflate": "OTf TfO CF3SO3",
    "acetate|ethanoate": "OAc Ac AcO",
    "trifluoroacetate": "TFA",
    "dicyanamide": "DCA N(CN)2",
    "tricyanomethan?ide": "TCM C(CN)3",
    "tetracyanoborate": "TCB B(CN)4",
    "thiocyanate": "SCN",
    "methylsulfate": "MeSO4",
    "ethylsulfate": "EtSO4",
    "hydrogensulfate": "HSO4",
    "methanesulfonate": "MeSO3 OMs",
    "tosylate|4methylbenzenesulfonate": "Tos OTs",
    "dimethylphosphate": "DMP",
    "diethylphosphate": "DEP",
    "trispentafluoroethyltrifluorophosphate|trifluorotrisperfluoroethylphosphate": "FAP",
    "nitrate": "NO3",
    "chloride": "Cl",
    "bromide": "Br",
    "iodide": "I",
}


def abbreviations(names: Iterable[str]) -> list[str]:
    """All of a name must be one of the cations and one of the anions."""
    found = []
    for name in map(name_key, names):
        for pattern, forms in _CATIONS.items():
            if cation := re.match(pattern, name):
                n = _CARBONS[cation[cation.lastindex]] if cation.lastindex else 0
                usable = (form for form in forms.split() if "{r}" not in form or n in _LETTERS)
                cations = [form.format(n=n, r=_LETTERS.get(n)) for form in usable]
                rest = name[cation.end() :]
                anions = next((v for k, v in _ANIONS.items() if re.fullmatch(k, rest)), "")
                found += [f"[{c}][{a}]" for c in cations for a in anions.split()]
    return list(dict.fromkeys(found))
