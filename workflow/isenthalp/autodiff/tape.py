"""Evaluate SymEngine expressions on numpy arrays, in stages.

The inputs come in groups that change ever more often: coefficients, temperature, density. Each
operation runs once, in the earliest stage that has its operands, so a Newton loop in density
repeats nothing that depends on temperature alone. SymEngine's own `Lambdify` has no such stages,
and spends 60 ns a state on its calls. A tape that has had much work is compiled (`kernel`).
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import symengine as se

from isenthalp.arrays import Floats
from isenthalp.autodiff.instruction import Step, Values
from isenthalp.eos.model import Expr

Actions = list[Callable[[Values], None]]

_FUNCTIONS: dict[type, Callable[..., Any]] = {
    se.log: np.log,
    se.atan: np.arctan,
    se.tanh: np.tanh,
    se.sinh: np.sinh,
    se.cosh: np.cosh,
    se.LessThan: operator.le,
    se.StrictLessThan: operator.lt,
}
_ROOT = 40  # the exponents of GERG-2008 are fortieths: one root then serves for them all
_LONG = 256  # states in one call
# When compiling repays its time: quickly after so many states times steps, and with optimisation
# after so many states. The bits are the same throughout.
_WORTH_COMPILING = 8_000_000
_WORTH_OPTIMISING = 1_000_000
_SHORT = 200  # steps: optimising these costs next to nothing


class Tape:
    """A straight-line program that computes `outputs` from groups of input symbols."""

    def __init__(self, groups: Sequence[Sequence[Expr]], outputs: Sequence[Expr]) -> None:
        self._slots: dict[Any, int] = {}
        self._stage_of: list[int] = []
        self._constants: Values = {}
        self._steps: list[list[Step]] = [[] for _ in groups]
        self._work = 0
        self._actions: dict[bool, Actions] = {}  # by whether they are optimised
        self._inputs = [[self._new(s, stage) for s in group] for stage, group in enumerate(groups)]
        self._outputs = [self._emit(se.sympify(output)) for output in outputs]
        self._spent = self._last_uses()

    def advance(self, stage: int, values: Values | None, *inputs: Any) -> Values:
        """Run one stage on what the stage before returned. Keep only what is still needed."""
        live = dict(self._constants if values is None else values)
        live.update(zip(self._inputs[stage], inputs, strict=True))
        for function, target, operands in self._steps[stage]:
            live[target] = function(*[live[slot] for slot in operands])
            for slot in self._spent[target]:
                del live[slot]
        return live

    def finish(self, values: Values, *inputs: Any) -> list[Any]:
        """Run the last stage, and return the outputs. A constant output is a scalar."""
        live = self.advance(len(self._steps) - 1, values, *inputs)
        return [live[slot] for slot in self._outputs]

    def along(self, constants: Values, middle: Floats) -> Callable[..., list[Any]]:
        """A tape of three stages as a function of the last one's inputs."""
        before = cache(lambda: self.advance(1, constants, middle))

        def function(*inputs: Floats) -> list[Any]:
            if middle.size >= _LONG:
                self._work += middle.size
                if actions := self._compiled():
                    arrays = np.broadcast_arrays(middle, *inputs)
                    return self._run_compiled(actions, constants, arrays)
            return self.finish(before(), *inputs)

        return function

    def _run_compiled(
        self, actions: Actions, constants: Values, inputs: Sequence[Floats]
    ) -> list[Any]:
        slots, shape = [*self._inputs[1], *self._inputs[2]], inputs[0].shape
        live = constants | {slot: x.ravel() for slot, x in zip(slots, inputs, strict=True)}
        for action in actions:
            action(live)
        return [live[s].reshape(shape) if self._stage_of[s] else live[s] for s in self._outputs]

    def _compiled(self) -> Actions:
        """Empty until the work so far repays compiling."""
        length = len(self._steps[1]) + len(self._steps[2])
        if self._work * length < _WORTH_COMPILING:
            return []
        optimised = length < _SHORT or self._work >= _WORTH_OPTIMISING
        if optimised not in self._actions:
            from isenthalp.autodiff.kernel import compile_steps

            steps = self._steps[1] + self._steps[2]
            scalars = {slot for slot, stage in enumerate(self._stage_of) if not stage}
            try:
                self._actions[optimised] = compile_steps(steps, scalars, self._outputs, optimised)
            except OSError:  # a hardened system may forbid making machine code
                self._actions[optimised] = []
        return self._actions[optimised]

    def _last_uses(self) -> dict[int, set[int]]:
        needed = set(self._outputs)
        spent = {}
        for steps in reversed(self._steps):
            for _, target, operands in reversed(steps):
                spent[target] = set(operands) - needed
                needed.update(operands)
        return spent

    def _new(self, key: Any, stage: int) -> int:
        self._slots[key] = len(self._stage_of)
        self._stage_of.append(stage)
        return self._slots[key]

    def _constant(self, number: float) -> int:
        key = ("constant", number)
        if key not in self._slots:
            self._constants[self._new(key, 0)] = np.float64(number)
        return self._slots[key]

    def _apply(self, function: Callable[..., Any], *operands: int) -> int:
        key = (function, operands)
        if key not in self._slots:
            stage = max(map(self._stage_of.__getitem__, operands))
            self._steps[stage].append(Step(function, self._new(key, stage), operands))
        return self._slots[key]

    def _emit(self, node: Expr) -> int:
        slot = self._slots.get(node)  # hashing and comparing an expression are slow
        if slot is None:
            slot = self._slots[node] = self._translate(node)
        return slot

    def _translate(self, node: Expr) -> int:
        if node.is_Number or node is se.E or node is se.pi:
            return self._constant(float(node))
        if node.is_Add or node.is_Mul:
            return self._fold(operator.add if node.is_Add else operator.mul, node.args)
        if node.is_Pow:
            return self._power(*node.args)
        if isinstance(node, se.Piecewise):
            *branches, (otherwise, _) = zip(node.args[::2], node.args[1::2], strict=True)
            slot = self._emit(otherwise)
            for value, condition in reversed(branches):
                slot = self._apply(np.where, self._emit(condition), self._emit(value), slot)
            return slot
        if type(node) not in _FUNCTIONS:
            raise NotImplementedError(f"a model cannot use {type(node).__name__}: {node}")
        return self._apply(_FUNCTIONS[type(node)], *map(self._emit, node.args))

    def _fold(self, function: Callable[..., Any], nodes: Sequence[Expr]) -> int:
        """Combine the operands of early stages first, so that their part is computed early."""
        slot, *rest = sorted(map(self._emit, nodes), key=lambda s: (self._stage_of[s], s))
        for operand in rest:
            slot = self._apply(function, slot, operand)
        return slot

    def _power(self, base: Expr, exponent: Expr) -> int:
        if base == se.E:
            return self._apply(np.exp, self._emit(exponent))
        slot = self._emit(base)
        if exponent.is_Rational and 4 * float(exponent) % 1 and (_ROOT * exponent).is_Integer:
            root = self._apply(np.power, slot, self._constant((1 if exponent > 0 else -1) / _ROOT))
            return self._whole_power(root, abs(int(_ROOT * exponent)))
        if not exponent.is_Number or 4 * float(exponent) % 1:
            return self._apply(np.power, slot, self._emit(exponent))
        n = float(exponent)
        while n % 1:
            slot, n = self._apply(np.sqrt, slot), 2 * n
        if n < 0:
            slot = self._apply(operator.truediv, self._constant(1), slot)
        return self._whole_power(slot, abs(int(n)))

    def _whole_power(self, slot: int, n: int) -> int:
        if n <= 1:
            return slot if n else self._constant(1)
        if (key := ("power", slot, n)) not in self._slots:
            halves = (self._whole_power(slot, k) for k in (n // 2, n - n // 2))
            self._slots[key] = self._apply(operator.mul, *halves)
        return self._slots[key]
