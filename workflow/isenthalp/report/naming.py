"""The models' short names, spelled out for a reader who has not seen the manual."""

import re
from collections.abc import Iterable

from isenthalp.eos.registry import MODELS
from isenthalp.score.evidence import REFERENCE_MODEL
from isenthalp.words import listed

_VALVE_METHODS = {
    "flash": "equal enthalpy before and behind the valve",
    "ode": "many small steps along μJT",
    "inlet": "one step with μJT at the inlet",
    "mean": "one step with μJT at the mean state",
    "outlet": "one step with μJT at the outlet",
}
_CP_CHOICES = {
    "power-law": "the pipeline study's power law for cp",
    "power-law-methane": "the pipeline study's power law for methane's cp",
    "pipeline": "the pipeline study's other formula for cp",
}
# Where the model's source does not explain its short name.
_TITLES = {
    "bwrs": "Benedict, Webb, Rubin and Starling",
    "reference": "Reference equation",
    "gerg2008": "The GERG-2008 equation for natural gases",
}
_SOUND_METHODS = {
    "sound-isotherm": "Sound speeds, integrated from one isotherm",
    "sound-isobar": "Sound speeds, integrated from one isobar",
    "sound-surface": "A surface fitted to sound speeds",
}


def title_of(name: str) -> str:
    """Of a model, a sound table, or a valve calculation such as bwrs+ode+pipeline."""
    model, *choices = name.split("+")
    if model not in MODELS:
        return _SOUND_METHODS.get(name, name)
    title = _TITLES.get(model) or re.sub(r" \(\d{4}\)", "", MODELS[model].source.partition(";")[0])
    words = [(_VALVE_METHODS | _CP_CHOICES).get(choice, f"cp: {choice}") for choice in choices]
    return f"{title}, by {listed(words)}" if words else title


def spelled_out(name: str) -> str:
    """As in "Peng and Robinson (pr)"."""
    title = title_of(name)
    return title if title.lower() == name.lower() else f"{title} ({name})"


def key_to(texts: Iterable[str], names: Iterable[str]) -> list[tuple[str, str]]:
    """Those of the short names that stand in the texts, each with its title."""
    words = dict.fromkeys(word for text in texts for word in re.findall(r"[\w+-]+", text))
    known = set(names) - {REFERENCE_MODEL}  # "reference equation" needs no key
    return [(word, title_of(word)) for word in words if word in known]
