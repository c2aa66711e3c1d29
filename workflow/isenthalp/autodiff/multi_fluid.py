"""The derivatives of a multi-fluid mixture, whose equation `eos.mixing.MultiFluid` states."""

from functools import cached_property
from itertools import combinations

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.autodiff.equation import Residual
from isenthalp.autodiff.mixture import Mixture, Potentials, chemical_potentials
from isenthalp.autodiff.terms import Products, special_derivatives
from isenthalp.eos.mixing import Components, MultiFluid, linear
from isenthalp.eos.model import Expr
from isenthalp.eos.substance import Substance

_MAX_DELTA = 8.0  # helium reaches this near 1 GPa


class _Reducing:
    """A reducing temperature or volume Y_r(x). Pairs with β = 1 make a plain quadratic form."""

    def __init__(self, names: list[str], rule: MultiFluid, kind: str, means: Floats) -> None:
        self._matrix, skewed = means.copy(), []
        for i, j in combinations(range(len(names)), 2):
            beta, gamma = (
                rule.binary[names[i], names[j], f"{k}_{kind}"] for k in ("beta", "gamma")
            )
            self._matrix[i, j] = self._matrix[j, i] = gamma * means[i, j] if beta == 1 else 0
            if beta != 1:
                skewed.append((i, j, beta**2, 2 * beta * gamma * means[i, j]))
        i, j, beta_squared, self._scale = np.reshape(skewed, (-1, 4)).T
        self._i, self._j, self._beta_squared = i.astype(int), j.astype(int), beta_squared[:, None]
        rows = np.arange(len(names))[:, None]
        self._to_i, self._to_j = (rows == i) * self._scale, (rows == j) * self._scale

    def _pairs(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        x_i, x_j = x[self._i], x[self._j]
        inverse = 1 / (self._beta_squared * x_i + x_j + 1e-300)  # both may be absent
        return x_i, x_j, inverse, (x_i + x_j) * inverse

    def __call__(self, x: Floats) -> Floats:
        x_i, x_j, _, ratio = self._pairs(x)
        return np.asarray((x * (self._matrix @ x)).sum(axis=0) + self._scale @ (x_i * x_j * ratio))

    def gradient(self, x: Floats) -> Floats:
        x_i, x_j, inverse, ratio = self._pairs(x)
        product = x_i * x_j * inverse
        by_i = x_j * ratio + product * (1 - self._beta_squared * ratio)
        by_j = x_i * ratio + product * (1 - ratio)
        return np.asarray(2 * self._matrix @ x + self._to_i @ by_i + self._to_j @ by_j)


class _Curves:
    def __init__(self, mixture: "MultiFluidMixture", multiples: Floats, states: Floats) -> None:
        """The rows of `states` are T_r, ρ_r, τ, and the weight of each set of special terms."""
        self._mixture, self._multiples, self._states = mixture, multiples, states
        self.critical_temperature, self.critical_density, self._tau = states[:3]
        self.max_density = _MAX_DELTA * self.critical_density

    def _special(self, delta: Floats, caloric: bool) -> Floats:
        """The weighted sum of `special_derivatives`."""
        total = np.zeros((6 if caloric else 3, 1))
        for terms, weight in zip(self._mixture.special, self._states[3:], strict=True):
            total = total + weight * special_derivatives(terms, self._tau, delta, caloric)
        return total

    def __call__(self, rho: Floats) -> list[Floats]:
        delta, functions = rho / self.critical_density, self._mixture.products.g
        g, powers = functions(delta)
        g *= self._multiples
        first, second = functions.derivatives(g, powers) + self._special(delta, False)[1:]
        return [rho * (1 + first), 1 + 2 * first + second]

    def helmholtz(self, rho: Floats) -> Floats:
        delta = rho / self.critical_density
        g, _ = self._mixture.products.g(delta)
        return np.asarray((g * self._multiples).sum(axis=0) + self._special(delta, False)[0])

    def take(self, rows: Ints) -> "_Curves":
        return _Curves(self._mixture, self._multiples.take(rows, 1), self._states.take(rows, 1))


class _Isotherms(_Curves):
    def __init__(self, mixture: "MultiFluidMixture", T: Floats, x: Floats) -> None:
        self._mixture, self._x, self._products = mixture, x, mixture.products
        states = np.empty((3 + len(mixture.special), len(T)))
        states[0], states[1] = mixture.reducing_T(x), 1 / mixture.reducing_v(x)
        states[2], states[3:] = states[0] / T, x[[terms.component for terms in mixture.special]]
        self._states = states
        self.critical_temperature, self.critical_density, self._tau = states[:3]
        self.max_density = _MAX_DELTA * self.critical_density
        self._departure_gradients = mixture.F @ x
        self._amounts = mixture.amounts(x, self._departure_gradients)
        self._f = self._products.f(self._tau)

    @cached_property
    def _multiples(self) -> Floats:  # type: ignore[override]
        return self._products.multiples_of_g(self._amounts, self._f)

    def _by_tau(self, factors: Floats) -> Floats:
        return self._products.multiples_of_g(self._amounts, self._f, factors)

    def with_caloric(self, rho: Floats) -> tuple[Residual, tuple[Floats, Floats, Floats]]:
        delta, products = rho / self.critical_density, self._products
        (g, powers), special = products.g(delta), self._special(delta, True)
        plain, by_tau = g * self._multiples, g * self._by_tau(products.f.slopes(self._tau))
        first, second = products.g.derivatives(plain, powers) + special[1:3]
        mixed = products.g.derivatives(by_tau, powers)[0] + special[5]
        curvature = np.einsum("jm,jm->m", g, self._by_tau(products.f.curvatures(self._tau)))
        residual = Residual(1 + first, first + second, -mixed, -curvature - special[4])
        a, u = plain.sum(axis=0) + special[0], by_tau.sum(axis=0) + special[3]
        return residual, (a, u, residual.Z)

    def residual(self, rho: Floats) -> Residual:
        return self.with_caloric(rho)[0]

    def potentials(self, rho: Floats) -> Potentials:
        mixture, products, x = self._mixture, self._products, self._x
        delta = rho / self.critical_density
        g, powers = products.g(delta)
        values = self._f[products.f_index] * g[products.g_index]
        each = products.coefficients.T @ values  # α of each component and departure function
        values *= self._amounts
        addends = products.sum_by_g(values)
        a, Z = addends.sum(axis=0), 1 + products.g.derivatives(addends, powers)[0]
        u = (values * products.f.slopes(self._tau)[products.f_index]).sum(axis=0)
        for terms, weight in zip(mixture.special, self._states[3:], strict=True):
            special = special_derivatives(terms, self._tau, delta, True)
            each[terms.component] += special[0]
            a, Z, u = a + weight * special[0], Z + weight * special[1], u + weight * special[3]
        gradient = (
            each[: len(x)]
            + (each[len(x) :, None] * self._departure_gradients).sum(axis=0)
            + u / self.critical_temperature * mixture.reducing_T.gradient(x)
            + (Z - 1) * self.critical_density * mixture.reducing_v.gradient(x)
        )
        return Potentials(chemical_potentials(a, Z, x, gradient), u, Z)


class MultiFluidMixture(Mixture):
    has_reference_components = True

    def __init__(self, components: Components, rule: MultiFluid) -> None:
        super().__init__(components, rule.binary)
        self.gas_constant, self.ideal_cp = rule.gas_constant, rule.ideal_cp
        names = [component.name for component in components]
        self.reducing_T = _Reducing(names, rule, "T", np.sqrt(np.outer(rule.Tc, rule.Tc)))
        self.reducing_v = _Reducing(names, rule, "v", linear(rule.rhoc ** (-1 / 3)) ** 3)
        functions = list(dict.fromkeys(rule.departures.values()))
        self.F = np.zeros((len(functions), len(names), len(names)))
        for (i, j), function in rule.departures.items():
            self.F[functions.index(function), [i, j], [j, i]] = rule.binary[names[i], names[j], "F"]
        self.products, self.special = Products([*rule.pure, *functions]), rule.special

    def amounts(self, x: Floats, Fx: Floats) -> Floats:
        """Of each product. A departure function's weight is Σ x_i·x_j·F_ij over its pairs."""
        weights = np.concatenate([x, (Fx * x).sum(axis=1) / 2])
        return np.asarray(self.products.coefficients @ weights)

    def energy(self, T: Expr, rho: Expr, fluid: Substance) -> Expr:
        x = np.array(fluid.fractions)[:, None]
        T_r, delta = self.reducing_T(x).item(), rho * self.reducing_v(x).item()
        total = self.products.expression(self.amounts(x, self.F @ x)[:, 0], T_r, T, delta)
        for terms in self.special:
            each = (terms.function(T_r / T, delta, *row) for row in terms.coefficients.T.tolist())
            total += fluid.fractions[terms.component] * sum(each)
        return total

    def isotherms(self, T: Floats, x: Floats) -> _Isotherms:
        return _Isotherms(self, T, x)
