"""Compile a tape's arithmetic into loops of machine code, with llvmlite.

numpy takes each operation through memory; a loop keeps a few states in registers from start to
end. Only operations that IEEE 754 rounds exactly are compiled, in the tape's order, so the bits
are numpy's. The others, such as exp and log, stay with numpy, between the loops.
"""

import ctypes
import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir

from isenthalp.autodiff.instruction import Step, Values

_LANES = 8  # doubles in the widest registers; LLVM splits them where those are narrower
_EXACT = {operator.add: "fadd", operator.mul: "fmul", operator.truediv: "fdiv", np.sqrt: "sqrt"}
_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, _LANES)
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)


def _machine_code(module: ir.Module) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    machine = llvm.Target.from_default_triple().create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


class _Loop:
    """Exact steps, from the slots that they read to those of theirs that are `wanted`."""

    def __init__(
        self, steps: list[Step], scalars: Collection[int], wanted: Collection[int]
    ) -> None:
        made = {step.target for step in steps}
        read = sorted({slot for step in steps for slot in step.operands} - made)
        self._scalars = [slot for slot in read if slot in scalars]
        self._inputs = [slot for slot in read if slot not in scalars]
        self._outputs = sorted(made.intersection(wanted))
        self._engine = _machine_code(self._module(steps))
        self._function = _SIGNATURE(self._engine.get_function_address("loop"))

    def _module(self, steps: list[Step]) -> ir.Module:
        """loop(count, the scalars' values, the addresses of the inputs and then the outputs)."""
        module, doubles = ir.Module(), _DOUBLE.as_pointer()
        sqrt = ir.Function(module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.sqrt.v{_LANES}f64")
        kind = ir.FunctionType(ir.VoidType(), [_INDEX, doubles, doubles.as_pointer()])
        function = ir.Function(module, kind, "loop")
        count, scalars, arrays = function.args
        entry, body, end = (function.append_basic_block() for _ in range(3))
        code = ir.IRBuilder(entry)
        last = code.sub(count, _INDEX(_LANES))
        code.branch(body)
        code.position_at_end(body)
        at, places = code.phi(_INDEX), self._inputs + self._outputs
        values: Values = {}

        def address(slot: int) -> Any:
            start = code.load(code.gep(arrays, [_INDEX(places.index(slot))]))
            return code.bitcast(code.gep(start, [at]), _VECTOR.as_pointer())

        def value(slot: int) -> Any:
            if slot in self._scalars:
                one = code.load(code.gep(scalars, [_INDEX(self._scalars.index(slot))]))
                first = code.insert_element(_VECTOR(None), one, _INDEX(0))
                return code.shuffle_vector(
                    first, first, ir.VectorType(ir.IntType(32), _LANES)(None)
                )
            return values[slot] if slot in values else code.load(address(slot), align=8)

        for step in steps:
            name, operands = _EXACT[step.function], [value(slot) for slot in step.operands]
            result = code.call(sqrt, operands) if name == "sqrt" else getattr(code, name)(*operands)
            values[step.target] = result
            if step.target in self._outputs:
                code.store(result, address(step.target), align=8)
        # The last pass may overlap the one before, so that none runs over the arrays' end.
        ahead = code.add(at, _INDEX(_LANES))
        at.add_incoming(_INDEX(0), entry)
        at.add_incoming(code.select(code.icmp_signed("<", ahead, last), ahead, last), body)
        code.cbranch(code.icmp_signed("<", at, last), body, end)
        ir.IRBuilder(end).ret_void()
        return module

    def __call__(self, live: Values) -> None:
        inputs = [np.ascontiguousarray(live[slot], dtype=float) for slot in self._inputs]
        count = len(inputs[0])
        if count < _LANES or any(array.shape != (count,) for array in inputs):
            raise ValueError("a compiled loop needs flat arrays of one length")
        # Rows a power of two apart would compete for the same few lines of the cache.
        results = np.empty((len(self._outputs), count + 8))
        rows = results.ctypes.data + results.strides[0] * np.arange(len(results))
        addresses = np.array([*(array.ctypes.data for array in inputs), *rows], dtype=np.uintp)
        scalars = np.array([live[slot] for slot in self._scalars], dtype=float)
        self._function(count, scalars.ctypes.data, addresses.ctypes.data)
        live.update(zip(self._outputs, results[:, :count], strict=True))


def compile_steps(
    steps: Sequence[Step], scalars: Collection[int], wanted: Collection[int]
) -> list[Callable[[Values], None]]:
    """Actions that give the `wanted` slots. Each step runs as late as it can, and so the last
    loop does nearly all, and little passes through memory.
    """
    turn: dict[int, int] = defaultdict(int)  # counted from the end: even for a loop, odd for numpy
    for step in reversed(steps):
        turn[step.target] += turn[step.target] % 2 == (step.function in _EXACT)
        for slot in step.operands:
            turn[slot] = max(turn[slot], turn[step.target])
    actions: list[Callable[[Values], None]] = []
    ordered = sorted(steps, key=lambda step: -turn[step.target])
    for now, group in groupby(ordered, key=lambda step: turn[step.target]):
        if now % 2:
            actions += [step.run for step in group]
        else:
            later = {slot for step in steps if turn[step.target] < now for slot in step.operands}
            actions.append(_Loop(list(group), scalars, later.union(wanted)))
    return actions
