"""How each model is fitted, and what data it needs. Nothing else chooses a fit for a model."""

from dataclasses import replace
from functools import cached_property

from isenthalp.data.composition import MixtureData
from isenthalp.data.observations import CP, Observations, require
from isenthalp.data.phase import placed
from isenthalp.eos.model import Model
from isenthalp.eos.refitted import STOCK
from isenthalp.fit.classical.fit import fit_classical
from isenthalp.fit.helmholtz.fit import MODEL as HELMHOLTZ
from isenthalp.fit.helmholtz.fit import fit_helmholtz
from isenthalp.fit.helmholtz.suitability import MIN_POINTS, MIN_TEMPERATURES, missing_data
from isenthalp.fit.liquid.fit import fit_liquid
from isenthalp.fit.mixtures.fixed import with_composition_error, with_composition_in_u
from isenthalp.fit.mixtures.refit import fit_binary
from isenthalp.fit.result import FitResult
from isenthalp.fluids.fluid import Fluid
from isenthalp.labels import REFERENCE_U
from isenthalp.state.heat_capacity import check_ideal_gas
from isenthalp.state.suitability import check_model


class Fitter:
    """Fits any model to one fluid's `data`, which are at its own composition.

    A mixture also gives those points with their compositions as `own`, and its points at every
    composition as `every`.
    """

    def __init__(
        self,
        fluid: Fluid,
        data: Observations,
        two_step: bool = False,
        own: MixtureData | None = None,
        every: MixtureData | None = None,
    ) -> None:
        self._fluid, self._given, self._two_step = fluid, data, two_step
        self._own, self._every = own, every
        # The fits so far whose residuals judge the data. A classical model's are its own misfit.
        self.checks_of_data: list[FitResult] = []

    @cached_property
    def _data(self) -> Observations:
        return with_composition_in_u(self._fluid.substance, self._own) if self._own else self._given

    @cached_property
    def helmholtz_fit(self) -> FitResult:
        """It finds the outliers for the classical models too."""
        self._check(HELMHOLTZ)
        return self._noted(fit_helmholtz(self._fluid, self._data))

    def _noted(self, result: FitResult) -> FitResult:
        self.checks_of_data.append(result)
        return result

    def _check(self, model: Model) -> None:
        """A config cannot tell whether the constants that a model needs will be found."""
        check_model(model, self._fluid.substance, self._fluid.has_reference)
        check_ideal_gas(self._fluid, model)

    def lacks(self, model: Model) -> str | None:
        """What the data lack for the model, if that shows without a slow trial."""
        if model is HELMHOLTZ:
            return missing_data(self._fluid, self._given)
        return None

    def _as_one_fluid(self, model: Model) -> FitResult:
        if model.is_liquid_only:
            return self._noted(fit_liquid(self._fluid, self._data))
        self._check(model)
        data = placed(self._fluid, self._data)
        if model is not HELMHOLTZ:
            return fit_classical(
                self._fluid, model, data, self._two_step, lambda: self.helmholtz_fit
            )
        kinds = "densities, sound speeds, heat capacities or saturation data"
        require(model.name, data, MIN_POINTS, MIN_TEMPERATURES, kinds)
        return self.helmholtz_fit

    def fit(self, model: Model) -> FitResult:
        """The model's fit. Raises `InputError` if the data or the constants cannot carry it."""
        substance = self._fluid.substance
        if model.name in STOCK:
            every = self._every or MixtureData.at(substance, self._given)
            result = self._noted(fit_binary(model, substance, every))
        else:
            result = self._as_one_fluid(model)
            if self._own:
                result = with_composition_error(result, substance, self._own)
        # Computed heat capacities have their equation's uncertainty in the fit already.
        data = result.residuals.data
        fit = replace(
            result.fit,
            basis="reference" if data.computed.any() else "measured",
            least_u=REFERENCE_U * bool(data.computed[data.quantity != CP].any()),
            reference_cp_u=REFERENCE_U,
        )
        return replace(result, fit=fit)
