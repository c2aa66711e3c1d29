"""Time an atlas of NIST's archive, from `init --from` to a release. It takes some 20 minutes.

The archive is the file nist-archive.tar.xz in the folder ISENTHALP_EXTERNAL_DATA.
"""

import os
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd

from atlas.test_init_from import THREE, paper
from benchmarks.workflow import _build, _cost


def _bare_parse(archive: Path) -> float:
    """The processor time that it takes to unpack and parse every document, and do nothing else."""
    start = time.process_time()
    with tarfile.open(archive) as packed:
        for member in packed:
            if member.name.endswith(".xml"):
                with suppress(ElementTree.ParseError):
                    ElementTree.parse(packed.extractfile(member))
    return time.process_time() - start


def run() -> list[tuple[str, str]]:
    """What was measured, and its value."""
    external = os.environ.get("ISENTHALP_EXTERNAL_DATA")
    if not external:
        return [("The atlas", "skipped: ISENTHALP_EXTERNAL_DATA is not set")]
    archive = Path(external, "nist-archive.tar.xz")
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "atlas")
        reading = _cost("init", study, "--from", archive, says="Added")
        whole = _build(study, "Built")
        sizes = [file.stat().st_size for file in study.glob("results/**/*") if file.is_file()]
        fluids = pd.read_parquet(study / "results/fluids.parquet").query("has_reference == False")
        _cost("publish", "-d", study, "--to", Path(folder, "to"), "--version", 1, says="Published")
        new = paper(Path(folder), 1, ("2-methyl-1-pentanol", "C6H14O", THREE))
        added = _cost("init", study, "--from", new, says="New data"), _build(study, "Built 1 of")
    return [
        (
            "Atlas: `init`, over a bare parse on one core",
            f"{reading.seconds / _bare_parse(archive):.1f}",
        ),
        ("Atlas: the build, with its report", f"{whole.seconds:.0f} s"),
        ("Atlas: memory of all processes", f"{whole.megabytes:.0f} MB"),
        ("Atlas: results", f"{sum(sizes) / 1e6:.0f} MB in {len(sizes):,} files"),
        (
            "Atlas: compounds without a reference equation that have `ok` rows",
            f"{(fluids['rows_ok'] > 0).sum():,}",
        ),
        ("Atlas: adding one paper, and building again", f"{sum(c.seconds for c in added):.0f} s"),
    ]
