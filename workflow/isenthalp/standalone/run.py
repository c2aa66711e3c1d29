"""`isenthalp.fit`: run the steps prepare, screen and fit, as the workflow would."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from isenthalp.config.schema import AUTO
from isenthalp.config.study import load_study
from isenthalp.eos.registry import MODELS, find_model
from isenthalp.errors import InputError
from isenthalp.formats.files import read_json
from isenthalp.labels import Status
from isenthalp.query.answers import Answers
from isenthalp.standalone.inputs import (
    data_entries,
    fluid_section,
    in_callers_terms,
    with_row_labels,
)
from isenthalp.standalone.result import Fit
from isenthalp.steps import fit as fit_step
from isenthalp.steps import prepare, screen
from isenthalp.steps.settings import Parameters
from isenthalp.units.arguments import check_type

Data = pd.DataFrame | str | PathLike[str]

_AS_MANY = 0.95  # a model that serves this share of another's points competes with it on u

_CONFIG_ADVICE = re.compile("`columns`|`trust|`constants")
_NO_CONFIG = (
    "\nThose keys are a study's. With `fit`, rename or drop the column itself, and give constants "
    'as the fluid, as in {"name": "oil", "molar_mass": "296.5 g/mol"}.'
)


def _read_model(eos: str) -> str:
    check_type("eos", eos, (str,), 'a name such as "auto"')
    if eos.strip().lower() == AUTO:
        return AUTO
    model = find_model(eos)
    if not model.parameters:
        fitted = ", ".join(name for name, other in MODELS.items() if other.parameters)
        raise InputError(f"{model.name} has nothing to fit. Choose auto, or one of {fitted}.")
    return model.name


def _run_steps(
    key: str, section: dict[str, Any], folder: Path
) -> tuple[dict[str, tuple[Path, Path]], list[str]]:
    """By model, the files of its fit and of its residuals; and what the steps remarked."""
    study = load_study(Path(), {"fluids": {key: section}})
    parameters, (case,) = Parameters(study), study.cases

    def settings(step: str, model: str | None = None) -> Any:
        return json.loads(parameters.of(step, key, model))

    prepared, choices = folder / "prepared.json", folder / "choices.json"
    notes = list(prepare.run(settings("prepare"), [], prepared, folder / "sets").remarks)
    screened = screen.run(settings("screen"), prepared, choices)
    notes += screened.remarks
    files = {}
    for name in (*case.required_fits, *read_json(choices)["fitted"]):
        files[name] = folder / f"{name}.json", folder / f"{name}.parquet"
        notes += fit_step.run(settings("fit", name), prepared, choices, *files[name]).remarks
    if not files:
        raise InputError(f"no model can be fitted: {screened.facts.get('unfitted') or notes[-1]}")
    return files, notes


def _best(fits: list[Fit]) -> Fit:
    """Of the fits that serve the most points, the one that is recommended at the most."""
    if len(fits) == 1:
        return fits[0]
    points = pd.concat([fit.residuals for fit in fits])[["T_K", "p_Pa"]].drop_duplicates().dropna()
    T, p = (points[name].to_numpy(float) for name in points)
    served = np.array(
        [
            (fit._model.evaluate(T, p, wanted={"status"}).status == Status.OK).sum()
            + fit.residuals["p_Pa"].isna().sum()  # such as vapour pressures
            for fit in fits
        ]
    )
    rivals = [fit for fit, n in zip(fits, served, strict=True) if n >= _AS_MANY * served.max()]
    chosen = Answers("", [fit._model for fit in rivals]).table(T, p, ["eos"])["eos"][0]
    return rivals[np.bincount(chosen, minlength=1).argmax()]


def fit(data: Data | Sequence[Data], fluid: str | Mapping[str, Any], eos: str = "auto") -> Fit:
    """Fit a model to measurements. The numbers are those that a study of the same data gives.

    `data` is a DataFrame with the headings of a data file, such as "T [K]", "p [MPa]" and
    "rho [kg/m3]"; the path of a file or a folder; or a list of those. Give each series its own
    DataFrame, since the points of one series share their systematic errors.

    `fluid` is a name, CAS number, InChIKey, InChI or SMILES; or a mapping like a config's
    `constants`, such as {"formula": "C7H8"}, with a "name" if you like; or a composition.

    With `eos="auto"`, `helmholtz` and `liquid` are both tried. Of those that are `ok` at the most
    measured states, the less uncertain is returned.

    Give the result as `eos` to `properties`, `throttle` or `preheat`.
    """
    key, section = fluid_section(fluid)
    section["eos"] = [_read_model(eos)]
    with TemporaryDirectory(prefix="isenthalp-") as place:
        section["data"], frames = data_entries(data, Path(place))
        cleaned = partial(in_callers_terms, frames=frames)
        try:
            files, notes = _run_steps(key, section, Path(place))
        except InputError as error:
            in_config = rf"^config\W+fluids\W+{re.escape(key)}\W+(?:(?:substance|data|eos): )?"
            text = cleaned(re.sub(in_config, "", str(error)))
            raise InputError(text + _NO_CONFIG * bool(_CONFIG_ADVICE.search(text))) from None
        fits = [
            Fit(
                cleaned(record.read_text(encoding="utf-8")),
                with_row_labels(pd.read_parquet(residuals), frames),
                list(dict.fromkeys(map(cleaned, notes))),
            )
            for record, residuals in files.values()
        ]
    best = _best(fits)
    best.notes += [
        f'{other.eos} fits these data too. For that fit, give eos="{other.eos}".'
        for other in fits
        if other is not best
    ]
    return best
