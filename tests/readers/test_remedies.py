"""What an error of the readers advises must work."""

import pytest

from datafiles import PLAIN, read_all, refusal, save, table
from isenthalp.config.study import load_study
from isenthalp.errors import InputError
from isenthalp.units.compositions import read_fluid
from studies import write_study

OCTANE = "T [K],rho [kg/m3]\n293.15,702.61\n303.15,694.52\n"
LOG = "T_in [K],p_in [bar],p_out [bar],C1,C2,{}\n300,70,30,95,4.42,0.58\n"
BATCHES = "T [K],rho [kg/m3],batch\n" + "".join(
    f"{T},{rho - 0.8 * (T - 290)},{name}\n"
    for name, rho in (("first", 705), ("second", 730))
    for T in (290, 300, 310)
)
# The fluid, a file, what its error advises, and the change that follows it: in the file's text, or
# under `columns`.
CASES = [
    ("argon", PLAIN.replace("T [K]", "T"), "map it under `columns`", {"T": "K"}),
    ("argon", PLAIN.replace("MPa", "mPa"), "Write MPa", ("mPa", "MPa")),
    ("argon", PLAIN.partition("\n")[2], "map them", {"1": "T/K", "2": "p/MPa", "3": "rho [kg/m3]"}),
    ("argon", PLAIN.replace("49.54", "lost"), "start the line with #", ("250.5", "#250.5")),
    ("argon", f"Gauge pressures\n{PLAIN}", "MPa(g)", ("[MPa]", "[MPa(g)]")),
    ("argon", f"Gauge pressures\n{PLAIN}", "MPa(a)", ("[MPa]", "[MPa(a)]")),
    ("argon", f"Neon\n{PLAIN}", "'# fluid: argon'", ("Neon", "Neon\n# fluid: argon")),
    (
        "argon",
        "T/K;p/kPa;rho [mol/m3]\n300;1.000;403\n",
        "'# decimal:",
        ("T/K", "# decimal: comma\nT/K"),
    ),
    ("argon", "rho\nT/K,1 MPa,2 MPa\n300,16.11,32.41\n", "'rho [kg/m3]'", ("rho", "rho [kg/m3]")),
    (
        "argon",
        table("T/K,p/MPa,rho [kg/m3],rho [kg/m3]", lambda *r: (*r, 1)),
        "`ignore`",
        {"4": "ignore"},
    ),
    (
        "argon",
        table("T/K,p/MPa,rho [kg/m3],x_neon", lambda *r: (*r, "?!")),
        "`ignore`",
        {"x_neon": "ignore"},
    ),
    (
        "argon",
        table("T/K,p/MPa,rho [kg/m3],calibrant", lambda *r: (*r, "N2")),
        "`ignore`",
        {"calibrant": "ignore"},
    ),
    ("argon", table("T/K,p/MPa,rho [kg/m3],x1", lambda *r: (*r, 0.5)), "rename it", ("x1", "a")),
    ("argon", "T [K],cp [J/(mol K)]\n300,20.786\n400,20.786\n", "cp0", ("cp", "cp0")),
    (
        "propane",
        "T [K],rho [kg/m3]\n280,519\n300,489\n",
        "rho_sat_liquid",
        ("rho", "rho_sat_liquid"),
    ),
    ("octane", f"Cell rated 40 MPa\n{OCTANE}", "'p = 1 atm'", ("Cell", "p = 1 atm\nCell")),
    ("octane", "T/K,rho [kg/m3],K [GPa]\n293.15,702.61,1\n", "`ignore`", {"K [GPa]": "ignore"}),
    ("octane", "T/K,rho [kg/m3],PT1\n293.15,702.61,1\n", "map it", {"PT1": "p [bar]"}),
    ("octane", BATCHES, "head it 'source'", ("batch", "source")),
    ("octane", BATCHES, "write their names", ("first", "octane")),
    (None, OCTANE, "'# fluid: argon'", ("T [K]", "# fluid: octane\nT [K]")),
    (None, f"# fluid: oil 7\n{OCTANE}", "'# formula:", ("T [K]", "# formula: C8H18\nT [K]")),
    (None, LOG.format("SG"), "'SG [air = 1]'", ("SG", "SG [air = 1]")),
    (None, LOG.format("Heavies"), "its component's name", ("Heavies", "hexane")),
    (None, LOG.format("C4H10"), "nC4H10", ("C4H10", "nC4H10")),
    (None, LOG.format("C9H12"), "C6+", ("C9H12", "C6+")),
]


@pytest.mark.parametrize(("fluid", "text", "advice", "change"), CASES, ids=[c[2] for c in CASES])
def test_the_advice_works(tmp_path, fluid, text, advice, change):
    assert advice in refusal(tmp_path, text, fluid)
    mended, columns = (text, change) if isinstance(change, dict) else (text.replace(*change), None)
    assert len(read_all(save(tmp_path, mended), fluid, columns)[0].rows)


@pytest.mark.parametrize("fluid", ["2-methylheptane", "592-27-8", "CCCCCC(C)C"])
def test_check_takes_any_compound_as_the_fluid(tmp_path, run, fluid):
    status, out, _ = run("check", save(tmp_path, OCTANE), "--fluid", fluid)
    assert (status, "2 rows" in out) == (0, True)


def test_the_analysis_that_is_asked_for_may_stand_under_composition(tmp_path):
    config = "fluids: {lpg: {isobars: [1 MPa], temperatures: [300 K], %s}}"
    with pytest.raises(InputError, match="Give its analysis") as caught:
        load_study(write_study(tmp_path, config % ""))
    analysis = str(caught.value).split("'")[-2]
    (case,) = load_study(write_study(tmp_path, config % f"composition: '{analysis}'")).cases
    assert case.substance == read_fluid(analysis)
