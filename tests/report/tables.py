"""Tables for the look-up that come straight from CoolProp, on grids coarser than a study's."""

import numpy as np
from CoolProp.CoolProp import PropsSI

OUTPUTS = {"mu": "d(T)/d(P)|Hmolar", "rho": "Dmolar", "cp": "Cpmolar"}
_PHASES = ("gas", "liquid", "supercritical")


def exact_table(name, reduced_T, reduced_p):
    """As report/lookup.py writes it, with u = 0: all that remains is the error of interpolation."""
    Tc, pc = PropsSI("Tcrit", name), PropsSI("pcrit", name)
    T, isobars = Tc * np.asarray(reduced_T), []
    boiling = PropsSI("P", "T", np.minimum(T, 0.99999 * Tc), "Q", 0, name)
    for p in pc * np.asarray(reduced_p):
        values = {key: PropsSI(o, "T", T, "P", p, name).tolist() for key, o in OUTPUTS.items()}
        phase = np.where(T < Tc, p > boiling, 2 * (p > pc))
        zeros = dict.fromkeys(("u", "uOfTable"), [0] * len(T))
        isobars.append({"p": p, "T": T.tolist(), "labels": phase.tolist()} | values | zeros)
    labels = [{"eos": "reference", "phase": phase, "status": "ok"} for phase in _PHASES]
    return {"isobars": isobars, "labels": labels, "barriers": [], "reasons": {}}
