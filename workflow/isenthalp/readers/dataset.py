"""What a reader makes of a file."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from isenthalp.units.quantities import Unit

Kind = Literal["measured", "reference"]

# By the name that files and scores use. Each may have a column `u_<column>` beside it.
PROPERTY_COLUMNS = {
    "rho": "rho_mol_per_m3",
    "w": "w_m_per_s",
    "cp": "cp_J_per_mol_K",
    "cp0": "cp0_J_per_mol_K",
    "mu_JT": "mu_JT_K_per_Pa",
    "cv": "cv_J_per_mol_K",
    "p_sat": "p_sat_Pa",
    "rho_sat_liquid": "rho_sat_liquid_mol_per_m3",
    "rho_sat_vapour": "rho_sat_vapour_mol_per_m3",
    "B": "B_m3_per_mol",
    "alpha_p": "alpha_p_per_K",
}
_DOI = re.compile(r"\b10\.\d{4,9}/[^\s\"]+")


def doi_in(text: str) -> str:
    """Return the first DOI in a citation, without the punctuation after it, or nothing."""
    match = _DOI.search(text)
    doi = match[0].rstrip(".,;:]") if match else ""
    return doi.removesuffix(")") if doi.count(")") > doi.count("(") else doi


@dataclass(frozen=True, eq=False)
class Dataset:
    """One table of measurements or of valve cases, in SI and on a molar basis.

    Measurements have `line` (in the file), `T_K`, `p_Pa` and some of `PROPERTY_COLUMNS`. NaN is
    an empty cell, and the pressure of a property that depends on T alone. If the file says so,
    they also have `phase` ("gas", "liquid" or null) and, for each component of a mixture, the
    mole fraction `x_<name>` with `u_x_<name>`.

    In valve cases, `T_K` and `p_Pa` are the inlet's, beside `p_out_Pa` and `problem`, which says
    why a row is unusable and is otherwise "". They may have `T_out_measured_K`, `T_out_min_K`,
    `quality`, and an analysis as written: `x_<name>` by mole or `w_<name>` by mass.
    """

    name: str  # the file's stem; a file with several tables adds which one
    file: str  # as the user wrote it
    rows: pd.DataFrame
    extras: pd.DataFrame  # the file's other columns, row by row
    kind: Kind = "measured"
    source: str = ""
    licence: str = ""
    notes: list[str] = field(default_factory=list)  # what was skipped or assumed
    fluid: str = ""  # as whose data it was read
    headings: dict[str, str] = field(default_factory=dict)  # as written, by column of `rows`
    units: dict[str, Unit] = field(default_factory=dict)  # the file's, by column of `rows`
    origin: str = ""  # as in `About`
    excluded: list[dict[str, Any]] = field(default_factory=list)  # see readers/exclusions.py

    @property
    def is_valve_cases(self) -> bool:
        return "p_out_Pa" in self.rows

    @property
    def properties(self) -> list[str]:
        return [name for name, column in PROPERTY_COLUMNS.items() if column in self.rows]

    @property
    def doi(self) -> str:
        """That of the paper which `source` cites; "" if it gives none."""
        return doi_in(self.source)
