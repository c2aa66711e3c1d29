"""Each rule's parameter: its part of the config, and the versions of the software.

Snakemake runs a job again when its parameter changes. It compares printed values and drops what
it cannot print, so each job has a single parameter, in canonical JSON.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from isenthalp.formats.files import sha256
from isenthalp.steps.failures import read_failures
from isenthalp.steps.source import source_digest

if TYPE_CHECKING:  # the workers need not load the config's libraries
    from isenthalp.config.case import Case
    from isenthalp.config.study import Study

Settings = dict[str, Any]

_version = cache(version)
_LIBRARIES = (
    *("isenthalp", "chemicals", "CoolProp", "llvmlite", "numpy", "pandas"),
    *("pyarrow", "scipy", "symengine", "python-calamine", "rdkit"),
)
_DRAWING_LIBRARIES = ("jinja2", "markupsafe", "matplotlib", "pillow")
_DRAWING_STEPS = ("figures", "report")

_GRID = ("isobars", "temperatures")
_FITTING = ("fit_to", "fit_range", "fit_method")
# The keys of a fluid's config that each of its steps reads.
_KEYS = {
    "prepare": (),
    "screen": _FITTING,
    "fit": _FITTING,
    "tables": (*_GRID, "cp"),
    "inversion": ("cp",),
    "sound": (*_GRID, "cp", "sound"),
    "saturation": ("cp",),
    "recommended": (),
    "valves": (
        *("cp", "valve_methods", "valve_predictions", "keep_above", "margin", "T_out_min"),
        *("c6_split", "normalise", "inhibitor", "flow"),
    ),
    "score": (*_GRID, "cp"),
    "figures": ("cp", "valve_predictions"),
}


@cache
def software(step: str) -> dict[str, str]:
    """A digest of the source that the step uses, and the libraries' versions."""
    libraries = (*_LIBRARIES, *_DRAWING_LIBRARIES) if step in _DRAWING_STEPS else _LIBRARIES
    return {"source": source_digest(step)} | {name: _version(name) for name in libraries}


class Parameters:
    """The parameters of a study's jobs.

    Those that join the fluids go without the ones at the positions `left_out`, and without the
    `failures` that the last build recorded.
    """

    def __init__(self, study: Study, left_out: Sequence[int] = ()) -> None:
        self.study, self.cases = study, {case.key: case for case in study.cases}
        recorded = read_failures(study.folder)
        self.failures = {
            c.key: recorded[c.key] for c in study.cases if c.key in recorded and c.is_automatic
        }
        self.left_out = self.failures | {study.cases[i].key: "" for i in left_out}
        self.fluids = [key for key in self.cases if key not in self.left_out]
        # Snakemake asks for the parameter of every waiting job each time that one ends.
        self.of = cache(self._parameter)
        self._checksum = cache(lambda file: sha256(study.folder / file))

    def after_build(self) -> Parameters:
        """With the failures that are recorded now, and the data's checksums as they were."""
        later = Parameters(self.study)
        later._checksum = self._checksum
        return later

    def has_job(self, fluid: str | None, model: str | None) -> bool:
        """Whether the config still has the fluid, and the model for it."""
        if fluid is None:
            return True
        return fluid in self.cases and (model is None or model in self.cases[fluid].used_models)

    def _parameter(self, step: str, fluid: str | None = None, model: str | None = None) -> str:
        own = self._of_fluid(step, self.cases[fluid]) if fluid else self._of_study()
        shared = {"step": step, "fluid": fluid, "model": model}
        return json.dumps(own | shared | {"software": software(step)}, sort_keys=True)

    def _of_study(self) -> Settings:
        sections = [(case.section.model_dump(), case.eos) for case in self.study.cases]
        config = hashlib.sha256(json.dumps(sections, sort_keys=True).encode()).hexdigest()
        title = self.study.config.publish.title
        # What failed may have been mended since, and the results are then out of date.
        tried = [self.of("prepare", key) for key in self.failures]
        return {
            "fluids": self.fluids,
            "left_out": self.left_out,
            "tried": tried,
            "config": config,
            "title": title,
            "compact": self.study.is_compact,
        }

    def _of_fluid(self, step: str, case: Case) -> Settings:
        settings = case.section.model_dump(include=set(_KEYS[step]))
        if step == "prepare":
            settings["substance"] = case.substance.to_record()
            settings["name"] = case.section.substance or case.key
            settings["given"] = case.given._asdict() if case.given else None
            settings["data"] = [entry.model_dump() for entry in case.data]
            settings["sha256"] = {entry.path: self._checksum(entry.path) for entry in case.data}
            settings["remarks"] = case.remarks
        elif step == "screen":
            settings |= {"required": case.required_fits, "optional": case.optional_fits}
        elif step == "valves":
            settings["valves"] = [entry.model_dump() for entry in case.valves]
            settings["sha256"] = {file: self._checksum(file) for file in case.valve_files}
        if step in ("screen", "fit", "tables", "recommended", "figures"):
            settings["compact"] = self.study.is_compact
        if step not in ("prepare", "screen", "fit", "tables", "sound"):
            settings["eos"] = case.eos
        return settings
