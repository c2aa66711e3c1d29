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

from isenthalp.autodiff.instruction import Step, Values

_LANES = 8  # doubles in the widest registers; LLVM splits them where those are narrower
_VECTOR = f"<{_LANES} x double>"
_EXACT: dict[Callable[..., Any], str] = {
    operator.add: f"fadd {_VECTOR} {{}}, {{}}",
    operator.mul: f"fmul {_VECTOR} {{}}, {{}}",
    operator.truediv: f"fdiv {_VECTOR} {{}}, {{}}",
    np.sqrt: f"call {_VECTOR} @llvm.sqrt.v{_LANES}f64({_VECTOR} {{}})",
}
# `arrays` has the addresses of the inputs and then of the outputs. The last pass may overlap the
# one before, so that none runs over their end.
_LOOP = f"""
declare {_VECTOR} @llvm.sqrt.v{_LANES}f64({_VECTOR})
define void @loop(i64 %count, ptr %scalars, ptr %arrays) {{
entry:
%last = sub i64 %count, {_LANES}
br label %body
body:
%at = phi i64 [0, %entry], [%next, %body]
BODY
%ahead = add i64 %at, {_LANES}
%fits = icmp slt i64 %ahead, %last
%next = select i1 %fits, i64 %ahead, i64 %last
%more = icmp slt i64 %at, %last
br i1 %more, label %body, label %end
end:
ret void
}}"""
_ADDRESS = """%a{slot} = getelementptr ptr, ptr %arrays, i64 {place}
%b{slot} = load ptr, ptr %a{slot}
%p{slot} = getelementptr double, ptr %b{slot}, i64 %at"""
_SCALAR = f"""%a{{slot}} = getelementptr double, ptr %scalars, i64 {{place}}
%b{{slot}} = load double, ptr %a{{slot}}
%c{{slot}} = insertelement {_VECTOR} undef, double %b{{slot}}, i32 0
%v{{slot}} = shufflevector {_VECTOR} %c{{slot}}, {_VECTOR} undef,
    <{_LANES} x i32> zeroinitializer"""
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)


def _machine_code(module: str, optimised: bool) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.check_jit_execution()
    machine = llvm.Target.from_default_triple().create_target_machine(
        cpu=llvm.get_host_cpu_name(),
        features=llvm.get_host_cpu_features().flatten(),
        jit=True,
        opt=2 * optimised,
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(module), machine)
    engine.finalize_object()
    return engine


class _Loop:
    """Exact steps, from the slots that they read to those of theirs that are `wanted`."""

    def __init__(
        self, steps: list[Step], scalars: Collection[int], wanted: Collection[int], optimised: bool
    ) -> None:
        made = {step.target for step in steps}
        read = sorted({slot for step in steps for slot in step.operands} - made)
        self._scalars = [slot for slot in read if slot in scalars]
        self._inputs = [slot for slot in read if slot not in scalars]
        self._outputs = sorted(made.intersection(wanted))
        self._engine = _machine_code(self._module(steps), optimised)
        self._function = _SIGNATURE(self._engine.get_function_address("loop"))

    def _module(self, steps: list[Step]) -> str:
        """LLVM's text of the loop. llvmlite's own builder would take longer than the compiler."""
        places = {slot: i for i, slot in enumerate(self._inputs + self._outputs)}
        scalars = {slot: i for i, slot in enumerate(self._scalars)}
        lines: list[str] = []
        loaded = {step.target for step in steps}

        def locate(slot: int) -> None:
            lines.append(_ADDRESS.format(slot=slot, place=places[slot]))

        for step in steps:
            for slot in dict.fromkeys(step.operands):
                if slot in scalars and slot not in loaded:
                    lines.append(_SCALAR.format(slot=slot, place=scalars[slot]))
                elif slot not in loaded:
                    locate(slot)
                    lines.append(f"%v{slot} = load {_VECTOR}, ptr %p{slot}, align 8")
                loaded.add(slot)
            operands = (f"%v{slot}" for slot in step.operands)
            lines.append(f"%v{step.target} = " + _EXACT[step.function].format(*operands))
            if step.target in places:
                locate(step.target)
                lines.append(f"store {_VECTOR} %v{step.target}, ptr %p{step.target}, align 8")
        return _LOOP.replace("BODY", "\n".join(lines))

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
    steps: Sequence[Step], scalars: Collection[int], wanted: Collection[int], optimised: bool = True
) -> list[Callable[[Values], None]]:
    """Actions that give the `wanted` slots. Each step runs as late as it can, and so the last
    loop does nearly all, and little passes through memory.

    Code that is not `optimised` is made five times as fast, and runs a third slower.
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
            actions.append(_Loop(list(group), scalars, later.union(wanted), optimised))
    return actions
