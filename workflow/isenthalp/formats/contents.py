"""The two tables that say what a study's results hold: its fluids, and its data sets."""

from isenthalp.formats.columns import define_layout

FLUIDS_FILE, DATASETS_FILE = "fluids.parquet", "datasets.parquet"

FLUIDS = define_layout(
    "fluids",
    "fluid name formula molar_mass_kg_per_mol cas inchikey inchi smiles synonyms has_reference "
    "models rows rows_ok T_min_K T_max_K p_min_Pa p_max_Pa typical_u_pct cp_source papers "
    "why_not_ok",
    "fluid",
)
DATASETS = define_layout(
    "datasets",
    "fluid dataset file sha256 kind source doi licence properties rows role fitted_by "
    "rows_excluded why_excluded",
    "fluid dataset file role",
)
