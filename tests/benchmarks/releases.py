"""Time `isenthalp.fit`, and one `jt` from a release of many fluids."""

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from CoolProp.CoolProp import PropsSI

import isenthalp
from benchmarks.commands import _seconds
from benchmarks.timing import seconds
from isenthalp.config.study import load_study
from isenthalp.formats.files import sha256
from isenthalp.steps.release import publish
from samples import mesh
from studies import build, write_study

FLUIDS = 1000
CONFIG = "fluids: {heptane: {eos: auto}, 2-methylhexane: {eos: auto}}"


def _densities():
    T, p = mesh(np.linspace(283, 373, 10), np.linspace(1e6, 60e6, 10))
    rho = PropsSI("D", "T", T, "P", p, "n-Heptane") * np.random.default_rng(0).normal(1, 1e-4, 100)
    return pd.DataFrame({"T [K]": T, "p [Pa]": p, "rho [kg/m3]": rho})


def _enlarge(release):
    """List copies of one fluid. Their files are left out: a query must not read them anyway."""
    keys = [f"compound {i}" for i in range(FLUIDS - 2)]
    fluids = pq.read_table(release / "fluids.parquet")
    codes = dict.fromkeys(("cas", "inchikey", "inchi", "smiles"))
    rows = [
        fluids.to_pylist()[0] | codes | {"fluid": k, "name": k, "synonyms": f"a {k}|b {k}|c {k}"}
        for k in keys
    ]
    before = sha256(release / "fluids.parquet")
    table = pa.Table.from_pylist(rows + fluids.to_pylist(), fluids.schema)
    pq.write_table(table, release / "fluids.parquet")
    descriptor = release / "datapackage.json"
    text = descriptor.read_text().replace(before, sha256(release / "fluids.parquet"))
    lines = (line.rstrip(",") for line in text.splitlines() if line.startswith('  {"name": '))
    own = "".join(f"{line},\n" for line in lines if "/heptane" in line)
    copies = "".join(own.replace("/heptane", f"/{key}") for key in keys)
    descriptor.write_text(text.replace('"resources": [\n', f'"resources": [\n{copies}'))
    return len(json.loads(descriptor.read_text())["resources"]), descriptor.stat().st_size


def run():
    data = _densities()
    for eos in ("auto", "liquid"):
        (elapsed,) = seconds(lambda eos=eos: isenthalp.fit(data, "heptane", eos), repeats=3)
        yield f'`isenthalp.fit` of 100 densities, `eos="{eos}"`', f"{elapsed:.2f} s"
    with tempfile.TemporaryDirectory() as place:
        files = {
            f"resources/data/{key}/a.csv": data.to_csv(index=False)
            for key in ("heptane", "2-methylhexane")
        }
        folder = write_study(Path(place), CONFIG, files)
        build(folder)
        with patch("isenthalp.publish.descriptor._MOST_WITH_OWN_SCHEMA", 0):  # as in a large one
            publish(load_study(folder), str(folder / "releases"), "1")
        count, size = _enlarge(folder / "releases/1")
        how = "--T", "300 K", "--p", "7 MPa", "--eos", folder / "releases/latest"
        for what, fluid in (("with", "142-82-5"), ("without", "CCCCC(C)C")):
            elapsed = min(_seconds("-m", "isenthalp", "jt", fluid, *how) for _ in range(3))
            release = f"{FLUIDS:,} fluids ({count:,} files, a descriptor of {size / 1e6:.0f} MB)"
            yield (
                f"`jt` from a release of {release}, {what} a reference equation",
                f"{elapsed:.2f} s",
            )
