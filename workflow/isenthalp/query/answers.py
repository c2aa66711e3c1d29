"""The models that may answer for a fluid, and the choice among them, row by row."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from isenthalp.arrays import Floats, Ints
from isenthalp.errors import InputError
from isenthalp.formats.state_columns import Labels, fields_of, state_columns
from isenthalp.labels import REASONS, REFERENCE_U
from isenthalp.score.recommendation import Candidates, recommend_each
from isenthalp.state.properties import FluidModel
from isenthalp.state.states import States

if TYPE_CHECKING:
    import pandas as pd

Result = TypeVar("Result")
_OF_THE_CHOICE = frozenset(("mu", "u_mu", "reason"))


class RecommendedRows(NamedTuple):
    """A recommended table's states, in rising pressure and then temperature."""

    T: Floats
    p: Floats
    eos: np.ndarray[Any, Any]

    def nearest_model(self, T: Floats, p: Floats) -> np.ndarray[Any, Any]:
        """That of the nearest temperature on the nearest isobar."""

        def nearest(nodes: Floats, x: Floats) -> Ints:
            return np.searchsorted((nodes[:-1] + nodes[1:]) / 2, x)

        isobars, isobar = np.unique(self.p, return_inverse=True)
        # On one axis, the isobars lie end to end, with gaps that are longer than any of them.
        hottest = self.T.max()
        place = 3 * hottest * nearest(isobars, p) + np.fmin(T, hottest)
        return self.eos[nearest(3 * hottest * isobar + self.T, place)]


@dataclass(frozen=True)
class Answers:
    """One model, or all that a results folder has for the fluid."""

    label: str  # the fluid, as its user named it
    models: Sequence[FluidModel]
    notes: tuple[str, ...] = ()  # what was split, lumped or chosen for the user
    recommended: RecommendedRows | None = None

    def _choose(
        self, names: list[str], T: Floats, p: Floats, rows: Sequence[Sequence[Any]]
    ) -> Ints:
        """`rows` has each model's values, their u and their reasons."""
        preferred = np.zeros((len(names), len(T)), dtype=bool)
        if self.recommended:
            preferred = np.equal.outer(
                np.array(names, object), self.recommended.nearest_model(T, p)
            )
        value, u, reason = (np.array(column) for column in zip(*rows, strict=True))
        return recommend_each(Candidates(names, value, u, reason), preferred)

    def table(self, T: Floats, p: Floats, columns: Sequence[str]) -> dict[str, Floats | Labels]:
        """These columns of a table. Each state has the row of the model that is best there."""
        names, wanted = [model.model.name for model in self.models], fields_of(columns)
        chosen: Ints = np.zeros(len(T), np.int8)
        if len(names) == 1:
            states = self.models[0].evaluate(T, p, wanted=wanted)
        else:
            each = [model.evaluate(T, p, wanted=wanted | _OF_THE_CHOICE) for model in self.models]
            chosen = self._choose(names, T, p, [(at.mu, at.u_mu, at.reason) for at in each])
            states = States.empty(len(T), wanted)
            for i, at in enumerate(each):
                for field in wanted:
                    np.copyto(getattr(states, field), getattr(at, field), where=chosen == i)
        bases, basis = np.unique([model.basis for model in self.models], return_inverse=True)
        others: dict[str, Callable[[], Floats | Labels]] = {
            "fluid": lambda: Labels(np.zeros(len(T), np.int8), [self.label]),
            "eos": lambda: Labels(chosen, names),
            "basis": lambda: Labels(
                basis.astype(np.int8)[chosen] if len(names) > 1 else chosen.copy(), bases.tolist()
            ),
            "T_K": T.copy,
            "p_Pa": p.copy,
        }
        found = state_columns(states, columns)
        return {name: found[name] if name in found else others[name]() for name in columns}

    def _best_valves(self, solve: Callable[[FluidModel], Result]) -> tuple[list[Result], Ints]:
        """What each model gives, as columns of the valve table, and the best one for each case.

        The outlet decides, since a model may hold at the inlet and not there.
        """
        solved: dict[str, Result] = {}
        refusals = []
        for model in self.models:
            try:
                solved[model.model.name] = solve(model)
            except InputError as refusal:  # a method, say, that only the other models have
                refusals.append(refusal)
        if not solved:
            raise refusals[0]

        def numbers(table: Any, name: str) -> Floats:
            return np.array(table[name], dtype=float, ndmin=1)

        def reasons(table: Any) -> Ints:
            codes = {name: code for code, name in enumerate(REASONS, 1)}
            columns = (table[name] for name in ("reason", "preheat_reason") if name in table)
            found = [[codes.get(x, 0) for x in np.array(c, object, ndmin=1)] for c in columns]
            return np.asarray(np.max(found, axis=0), dtype=np.int8)

        tables: list[Any] = list(solved.values())
        rows, unfitted = [], {model.model.name for model in self.models if not model.fit}
        for name, table in solved.items():
            change, u = (
                numbers(table, "T_out_K") - numbers(table, "T_K"),
                numbers(table, "u_T_out_K"),
            )
            if name in unfitted:  # its u rests on reference equations, so it cannot beat one
                u = np.hypot(u, REFERENCE_U * change)
            rows.append((change, u, reasons(table)))
        T, p = (np.fmax.reduce([numbers(x, name) for x in tables]) for name in ("T_K", "p_Pa"))
        return tables, self._choose(list(solved), T, p, rows)

    def valve(self, solve: Callable[[FluidModel], dict[str, Any]]) -> dict[str, Any]:
        """The best row for one valve. `solve` gives a model's row."""
        rows, chosen = self._best_valves(solve)
        return rows[int(chosen[0])]

    def valves(self, solve: Callable[[FluidModel], pd.DataFrame]) -> pd.DataFrame:
        """The best row for each case. `solve` gives a model's valve table."""
        import pandas as pd

        if len(self.models) == 1:
            return solve(self.models[0])
        frames, chosen = self._best_valves(solve)
        table: pd.DataFrame = pd.concat(
            [frame[chosen == i] for i, frame in enumerate(frames)]
        ).sort_index()
        labels = frames[0].select_dtypes("category")
        return table.astype({name: "category" for name in labels if name in table})
