"""A prepared fluid's fits, as the rules `screen` and `fit` share them."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from isenthalp.data.observations import Observations, TooFewPoints
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import STOCK
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fit.methods import Fitter
from isenthalp.fit.result import FitResult
from isenthalp.fit.sampling import default_range, sample_reference
from isenthalp.formats.columns import RESIDUALS
from isenthalp.formats.fits import StoredFit, write_fit
from isenthalp.formats.parquet import write_table
from isenthalp.steps.compositions import at_all_compositions, other_compositions, with_compositions
from isenthalp.steps.inputs import REFERENCE_SET
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.residuals import diagnostics, residual_table
from isenthalp.steps.settings import Settings

_SAMPLED = {"name": REFERENCE_SET, "kind": "reference", "source": MODELS["reference"].source}


def trial_files(choices: Path, model: str) -> tuple[Path, Path]:
    """Where `screen` leaves a fit and its residuals, for `fit` to take."""
    return choices.with_name(f"trial-{model}.json"), choices.with_name(f"trial-{model}.parquet")


class FluidFits:
    """Each model is fitted when it is first asked for."""

    def __init__(self, settings: Settings, prepared: Prepared) -> None:
        self._settings, self._prepared = settings, prepared
        self._results: dict[str, FitResult] = {}

    @cached_property
    def observations(self) -> Observations:
        """The points at the fluid's own composition."""
        return self._gather(self._prepared)

    def _gather(self, prepared: Prepared) -> Observations:
        low, high = (self._settings["fit_range"][end] for end in ("low", "high"))
        if self._settings["fit_to"] == "measured":
            data = prepared.observations()
            return data[((low or 0) - 1e-9 <= data.T) & ((high or np.inf) + 1e-9 >= data.T)]
        default = default_range(prepared.fluid)
        low, high = low or default[0], high or default[1]
        if low >= high:
            raise InputError(
                f"fit_range would run from {low:g} to {high:g} K. Give both of its ends."
            )
        return sample_reference(prepared.fluid, (low, high))

    @cached_property
    def fitter(self) -> Fitter:
        fluid, sources = self._prepared.fluid, self._prepared.sources
        two_step = self._settings["fit_method"] == "two-step"
        if not fluid.substance.is_mixture:
            return Fitter(fluid, self.observations, two_step)
        every = self._gather(replace(self._prepared, sources=at_all_compositions(sources)))
        own, every_composition = (
            with_compositions(points, sources, fluid.substance)
            for points in (self.observations, every)
        )
        return Fitter(fluid, self.observations, two_step, own, every_composition)

    def result(self, model: Model) -> FitResult:
        """The model's fit. Raises `InputError` if the data or the constants cannot carry it."""
        substance, sources = self._prepared.fluid.substance, self._prepared.sources
        if model.name not in self._results:
            try:
                self._results[model.name] = self.fitter.fit(model)
            except TooFewPoints as few:
                if model.name in STOCK or not substance.is_mixture:
                    raise
                raise TooFewPoints(f"{few}{other_compositions(sources, substance)}") from None
        return self._results[model.name]

    def choose(self, optional: list[str]) -> tuple[dict[str, str], list[str]]:
        """The optional models that the data cannot carry, each with the reason; and remarks.

        A trial that breaks down counts as a refusal, so that the fluid keeps its other models.
        """
        refusals, remarks = {}, []
        for name in optional:
            try:
                if lacking := self.fitter.lacks(MODELS[name]):
                    raise TooFewPoints(lacking)
                self.result(MODELS[name])
            except InputError as error:
                refusals[name] = str(error)
                if not MODELS[name].needs_fit:
                    remarks.append(f"{name} uses its correlations: too few gas densities to fit.")
            except (ArithmeticError, LookupError, RuntimeError, ValueError) as error:
                refusals[name] = f"the fit of {name} broke down ({type(error).__name__}: {error})."
                remarks.append(f"{refusals[name]} The fluid goes without that fit.")
        return refusals, remarks

    def write(self, model: Model, fit: Path, residuals: Path) -> None:
        result, key, study = self.result(model), self._settings["fluid"], self._prepared
        data = [source.describe() for source in study.used(result.residuals.data)] or [_SAMPLED]
        table = residual_table(key, model.name, result.residuals, study.sources)
        head = {"fit_method": self._settings["fit_method"], "data": data}
        found = diagnostics(table, result, study.sources)
        compact = self._settings.get("compact", False)
        write_fit(fit, StoredFit(key, study.fluid, result.fit), head | found, compact)
        write_table(residuals, RESIDUALS, table, {"data": data})
