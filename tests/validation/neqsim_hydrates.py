"""Write tests/data/neqsim_hydrates.csv. Run it where NeqSim and Java are installed."""

from importlib.metadata import version
from pathlib import Path

# By name: the dry gas, pressures in bar, and moles of water for a mole of it.
GASES = {
    "Methane": ("methane=1", (40, 100, 200), (0.1, 0.002)),
    "Rich gas": (
        "methane=.78;ethane=.08;propane=.06;n-butane=.04;n-hexane=.04",
        (70,),
        (0.1, 0.002),
    ),
    "Lean gas": ("methane=.93;ethane=.05;propane=.02", (40, 100, 200), (0.1, 0.002)),
    "Gas with nitrogen": (
        "methane=.8;ethane=.04;i-butane=.01;nitrogen=.15",
        (25, 130),
        (0.03, 0.003),
    ),
    "Gas with CO2": ("methane=.72;ethane=.03;CO2=.25", (50, 110), (0.03, 0.003)),
    "Sour gas": ("methane=.88;propane=.01;CO2=.06;H2S=.05", (30, 90), (0.03, 0.003)),
}
MOLAR_MASSES = {"water": 18.015, "methanol": 32.042, "MEG": 62.068}


def hydrate_temperature(moles, p_bar):
    from neqsim import jneqsim

    system = jneqsim.thermo.system.SystemSrkCPAstatoil(280.0, float(p_bar))
    for name, amount in moles.items():
        if amount:
            system.addComponent(name, float(amount))
    system.setMixingRule(10)
    system.setMultiPhaseCheck(True)
    system.setHydrateCheck(True)
    jneqsim.thermodynamicoperations.ThermodynamicOperations(system).hydrateFormationTemperature()
    return system.getTemperature()


def rows():
    doses = [(name, w) for name in ("methanol", "MEG") for w in (0.1, 0.2, 0.3, 0.4)]
    for label, (gas, pressures, waters) in GASES.items():
        dry = dict(part.split("=") for part in gas.split(";"))
        for p, water in ((p, water) for p in pressures for water in waters):
            plain = hydrate_temperature({**dry, "water": water}, p)
            for name, w in doses:
                moles = water * MOLAR_MASSES["water"] * w / (1 - w) / MOLAR_MASSES[name]
                T = hydrate_temperature({**dry, "water": water, name: moles}, p)
                yield f"{label},{gas},{p},{water},{name},{moles:.6g},{plain:.2f},{T:.2f}\n"


if __name__ == "__main__":
    head = (
        f"# Hydrate temperatures computed with the CPA model of NeqSim {version('neqsim')} (Apache "
        "licence).\n# Amounts are moles for a mole of dry gas. Written by "
        "tests/validation/neqsim_hydrates.py.\n"
        "label,gas,p_bar,water,inhibitor,moles,T_without_K,T_with_K\n"
    )
    (Path(__file__).parents[1] / "data" / "neqsim_hydrates.csv").write_text(head + "".join(rows()))
