"""Compiled loops must give numpy's very bits, or two builds of a study could differ."""

import llvmlite.binding
import numpy as np
import pytest

from isenthalp.autodiff import equation, tape
from isenthalp.eos.registry import MODELS
from validation.survey import survey_model


@pytest.fixture
def evaluate(monkeypatch):
    def run(eos, threshold):
        known = survey_model("argon", eos, (140, 400)).backend.equation
        monkeypatch.setattr(tape, "_WORTH_COMPILING", threshold)
        monkeypatch.setattr(equation, "_symbolic", equation._Symbolic)  # new tapes
        fresh = equation.Equation(known.model, known.substance, known.coefficients)
        # Strided, and of a length that leaves the last pass short.
        T, rho = np.random.default_rng(0).uniform([100, 1], [400, 2e4], (1003, 2)).T
        values = [*fresh.residual(T, rho), *fresh.isotherms(T)(rho), fresh.energy(T, rho)]
        if known.model.parameters:
            values += list(fresh.gradient(T, rho, equation.Residual(T, rho, T, rho)).T)
        return np.array(values), any(fresh._symbolic.newton._actions.values())

    return run


@pytest.mark.parametrize("eos", [name for name, model in MODELS.items() if model.function])
@pytest.mark.parametrize("short", [0, np.inf], ids=["quickly", "optimised"])
def test_compiled_loops_give_the_same_bits(eos, short, evaluate, monkeypatch):
    monkeypatch.setattr(tape, "_SHORT", short)
    (compiled, was_compiled), (plain, also) = evaluate(eos, 0), evaluate(eos, np.inf)
    assert was_compiled and not also
    assert np.array_equal(compiled, plain, equal_nan=True)


def test_numpy_serves_where_machine_code_is_forbidden(evaluate, monkeypatch):
    def refuse():
        raise OSError(13, "cannot allocate executable memory")

    monkeypatch.setattr(llvmlite.binding, "check_jit_execution", refuse)
    values, was_compiled = evaluate("pr", 0)
    assert not was_compiled and np.array_equal(values, evaluate("pr", np.inf)[0])
