"""A fluid's fits, as the rules `screen` and `fit` share them."""

import pickle
from dataclasses import is_dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import Observations, TooFewPoints
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import STOCK
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.fit.fitter import Fitter
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fit.mixtures.fixed import with_composition_error, with_composition_in_u
from isenthalp.fit.mixtures.refit import fit_binary
from isenthalp.fit.result import FitResult
from isenthalp.fit.sampling import default_range, sample_reference
from isenthalp.formats.files import replacing
from isenthalp.state.heat_capacity import check_ideal_gas
from isenthalp.state.suitability import check_model
from isenthalp.steps.compositions import at_all_compositions, other_compositions, with_compositions
from isenthalp.steps.prepared import Prepared
from isenthalp.steps.settings import Settings

_ARRAY_BUILDERS = ("dtype", "ndarray", "scalar", "_reconstruct", "_frombuffer")


class _RecordReader(pickle.Unpickler):
    """Reads arrays and this package's records only: a copied study must not run code."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package == "numpy" and name in _ARRAY_BUILDERS:
            return super().find_class(module, name)
        if package == "isenthalp" and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and (is_dataclass(found) or issubclass(found, tuple)):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is no part of a fit")


class FluidFits:
    """Each model is fitted when it is first asked for, unless `saved` holds it."""

    def __init__(self, settings: Settings, prepared: Prepared, saved: Path | None = None) -> None:
        self._settings, self._prepared = settings, prepared
        self._data: Observations | None = None  # kept, since sampling it would load CoolProp
        self._shared: FitResult | None = None
        self._results: dict[str, FitResult] = {}
        if saved:
            with saved.open("rb") as file:
                self._data, self._shared, self._results = _RecordReader(file).load()

    @property
    def observations(self) -> Observations:
        """The points at the fluid's own composition."""
        if self._data is None:
            self._data = self._gather(self._prepared)
        return self._data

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
        data = sample_reference(prepared.fluid, (low, high))
        return replace(data, dataset=np.full(len(data), -1))

    def _with_compositions(self, points: Observations) -> MixtureData:
        return with_compositions(points, self._prepared.sources, self._prepared.fluid.substance)

    @cached_property
    def _fitter(self) -> Fitter:
        fluid, data = self._prepared.fluid, self.observations
        if fluid.substance.is_mixture:
            data = with_composition_in_u(fluid.substance, self._with_compositions(data))
        fitter = Fitter(fluid, data, two_step=self._settings["fit_method"] == "two-step")
        if self._shared:
            fitter.flexible = self._shared
        return fitter

    def _check(self, model: Model) -> None:
        """A config cannot tell whether the constants that a model needs will be found."""
        fluid = self._prepared.fluid
        check_model(model, fluid.substance, fluid.has_reference)
        check_ideal_gas(fluid, model)

    def shared(self) -> FitResult:
        """The Helmholtz fit, which finds the outliers for the other models too."""
        self._check(MODELS["helmholtz"])
        self._shared = self._fitter.flexible
        return self._shared

    def _fit_as_one_fluid(self, model: Model) -> FitResult:
        if model.name == "liquid":
            return fit_liquid(self._prepared.fluid, self.observations)
        self._check(model)
        return self._fitter.fit(model)

    def _fit(self, model: Model) -> FitResult:
        substance, sources = self._prepared.fluid.substance, self._prepared.sources
        if model.name in STOCK:
            every = self._gather(replace(self._prepared, sources=at_all_compositions(sources)))
            return fit_binary(model, substance, self._with_compositions(every))
        if not substance.is_mixture:
            return self._fit_as_one_fluid(model)
        try:
            result = self._fit_as_one_fluid(model)
        except TooFewPoints as few:
            raise TooFewPoints(f"{few}{other_compositions(sources, substance)}") from None
        return with_composition_error(result, substance, self._with_compositions(self.observations))

    def result(self, model: Model) -> FitResult:
        """The model's fit. Raises `InputError` if the data or the constants cannot carry it."""
        if model.name not in self._results:
            self._results[model.name] = self._fit(model)
        return self._results[model.name]

    def save(self, path: Path) -> None:
        with replacing(path) as draft:
            draft.write_bytes(pickle.dumps((self._data, self._shared, self._results)))
