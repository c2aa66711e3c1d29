"""The column register: every column that is written, defined once."""

from typing import Literal, NamedTuple

FORMAT_VERSION = 1


class Column(NamedTuple):
    type: Literal["string", "number", "integer", "boolean"]
    unit: str | None
    description: str


def _text(description: str) -> Column:
    return Column("string", None, description)


def _count(description: str) -> Column:
    return Column("integer", None, description)


def _number(unit: str, description: str) -> Column:
    return Column("number", unit, description)


COLUMNS = {
    "fluid": _text("The fluid's key in the config"),
    "eos": _text("The model, or sound-<method>"),
    "T_K": _number("K", "Temperature; of a valve, the inlet's"),
    "p_Pa": _number("Pa", "Absolute pressure; of a valve, the inlet's"),
    "mu_JT_K_per_Pa": _number("K/Pa", "Joule-Thomson coefficient"),
    "u_mu_JT_K_per_Pa": _number("K/Pa", "Its standard uncertainty; null where none can be stated"),
    "rho_mol_per_m3": _number("mol/m3", "Density"),
    "Z": _number("1", "Compressibility factor"),
    "cp_J_per_mol_K": _number("J/(mol K)", "Isobaric heat capacity"),
    "alpha_p_per_K": _number("1/K", "Isobaric expansion coefficient"),
    "w_m_per_s": _number("m/s", "Speed of sound"),
    "phase": _text(
        "gas, liquid, supercritical or two_phase, and null where solid may form; of a valve, "
        "the outlet's"
    ),
    "status": _text(
        "ok; with a value, extrapolated or phase_mismatch; with nulls, out_of_range, two_phase "
        "or no_solution"
    ),
    "reason": _text("Why the row is not ok; null if it is"),
    "rho_kg_per_m3": _number("kg/m3", "Mass density"),
    "h_J_per_mol": _number("J/mol", "Enthalpy; null where the model's own cp is not the row's"),
    "s_J_per_mol_K": _number("J/(mol K)", "Entropy; null where the enthalpy is"),
    "cp_source": _text("Where cp came from: eos, measured, reference, sound or a correlation"),
    "basis": _text("What the model's parameters came from: measured, reference or correlation"),
    "cv_J_per_mol_K": _number("J/(mol K)", "Isochoric heat capacity"),
    "kappa_T_per_Pa": _number("1/Pa", "Isothermal compressibility"),
    "kappa_s_per_Pa": _number("1/Pa", "Isentropic compressibility"),
    "gamma_V_Pa_per_K": _number("Pa/K", "Thermal pressure coefficient"),
    "p_internal_Pa": _number("Pa", "Internal pressure"),
    "u_alpha_p_per_K": _number("1/K", "Standard uncertainty of the expansion coefficient"),
    "u_w_m_per_s": _number("m/s", "Standard uncertainty of the speed of sound"),
    "u_cv_J_per_mol_K": _number("J/(mol K)", "Standard uncertainty of cv"),
    "u_kappa_T_per_Pa": _number("1/Pa", "Standard uncertainty of the isothermal compressibility"),
    "u_kappa_s_per_Pa": _number("1/Pa", "Standard uncertainty of the isentropic compressibility"),
    "u_gamma_V_Pa_per_K": _number(
        "Pa/K", "Standard uncertainty of the thermal pressure coefficient"
    ),
    "u_p_internal_Pa": _number("Pa", "Standard uncertainty of the internal pressure"),
    "u_rho_mol_per_m3": _number("mol/m3", "Standard uncertainty of the density"),
    "u_cp_J_per_mol_K": _number("J/(mol K)", "Standard uncertainty of cp"),
    "branch": _text("lower or upper: below or above the temperature of the highest pressure"),
    "u_p_Pa": _number("Pa", "Standard uncertainty of the vapour pressure"),
    "rho_liquid_mol_per_m3": _number("mol/m3", "Density of the saturated liquid"),
    "rho_vapour_mol_per_m3": _number("mol/m3", "Density of the saturated vapour"),
    "h_vaporization_J_per_mol": _number("J/mol", "Heat of vaporization"),
    "p_out_Pa": _number("Pa", "Absolute outlet pressure"),
    "T_out_K": _number("K", "Outlet temperature"),
    "vapour_fraction": _number("mol/mol", "Of the outlet; 1 for a gas or a supercritical fluid"),
    "phase_in": _text("The inlet's phase"),
    "quality": _number("mol/mol", "The inlet's vapour fraction, where it was given"),
    "u_T_out_K": _number("K", "Standard uncertainty of the outlet temperature"),
    "T_dew_K": _number("K", "Where the stream starts to condense, at the outlet pressure"),
    "T_hydrate_K": _number(
        "K", "Below this, hydrate forms at the outlet pressure if free water is present"
    ),
    "T_out_measured_K": _number("K", "Measured outlet temperature"),
    "method": _text("How the outlet was found: flash, ode, inlet, mean or outlet"),
    "T_out_min_K": _number("K", "The lowest outlet temperature allowed"),
    "T_in_required_K": _number("K", "The inlet temperature that gives it"),
    "preheat_J_per_mol": _number("J/mol", "Heat to add at the inlet; 0 if it is warm enough"),
    "preheat_J_per_kg": _number("J/kg", "The same, by mass"),
    "preheat_W": _number("W", "The same, for the flow that was given"),
    "inhibitor": _text("The hydrate inhibitor whose dose was asked for"),
    "inhibitor_mass_fraction": _number(
        "kg/kg",
        "Of that inhibitor in the free water, to keep the margin to hydrate without heating",
    ),
    "preheat_status": _text("The status of the preheating"),
    "preheat_reason": _text("Why that is not ok; null if it is"),
    "note": _text("What is wrong with the row's input, or a warning"),
    "dataset": _text("The data file's stem, or reference-equation"),
    "line": _count("The line of the data file"),
    "point": _count("The point's row within its data set, from 0"),
    "kind": _text("measured, or reference if the data were computed from an equation"),
    "property": _text("mu_JT, rho, w, cp, cv, p_sat, rho_sat_liquid, rho_sat_vapour, B or alpha_p"),
    "region": _text("below_boyle or above_boyle: the real fluid against its Boyle density"),
    "fitted": Column(
        "boolean", None, "Whether the model was fitted to, or derived from, these data"
    ),
    "data": _number("SI, molar", "The data set's value"),
    "u_data": _number("SI, molar", "Its stated standard uncertainty"),
    "model": _number("SI, molar", "The model's value at the same T and p"),
    "u_model": _number("SI, molar", "Its standard uncertainty"),
    "deviation_pct": _number("%", "Model minus data, over |data|"),
    "held_out_pct": _number("%", "The deviation when the point's isotherm is left out of the fit"),
    "weight": _number("1", "1, or less for a point that the fit down-weighted"),
    "outlier": Column("boolean", None, "Whether the point is over five times the scatter off"),
    "n": _count("Points scored: all those where the model has a value"),
    "n_flagged": _count("Of those, how many are not ok"),
    "n_missing": _count("Points where the model has no value"),
    "aad_pct": _number("%", "Mean of |model - data| / |data|"),
    "nad_pct": _number("%", "Sum of |model - data| over sum of |data|"),
    "bias_pct": _number("%", "Mean of (model - data) / |data|"),
    "max_pct": _number("%", "Largest |model - data| / |data|"),
    "wrong_sign": _count("Points where model and data differ in sign"),
    "within_2u_pct": _number("%", "Share of ok points within twice the model's uncertainty"),
    "rank": _count("1 for the lowest NAD of the Joule-Thomson coefficient on the same points"),
    "mean_error_K": _number("K", "Mean of |predicted - measured| outlet temperature"),
    "max_error_K": _number("K", "The largest of them"),
    "above_3K_pct": _number("%", "Share of cases that err by more than 3 K"),
    "bias_K": _number("K", "Mean of predicted minus measured"),
    "name": _text("The compound's name; of a mixture, those of its components"),
    "formula": _text("Chemical formula"),
    "molar_mass_kg_per_mol": _number("kg/mol", "Molar mass"),
    "cas": _text("CAS Registry Number"),
    "inchikey": _text("Standard InChIKey"),
    "inchi": _text("Standard InChI"),
    "smiles": _text("SMILES"),
    "synonyms": _text("Other names, with | between them"),
    "has_reference": Column("boolean", None, "Whether CoolProp has the fluid or its components"),
    "models": _text("The models in the recommended table, with | between them"),
    "rows": _count("Rows of the recommended table; of a data set, those that are not excluded"),
    "rows_ok": _count("Rows of the recommended table that are ok"),
    "T_min_K": _number("K", "The lowest temperature of an ok row"),
    "T_max_K": _number("K", "The highest temperature of an ok row"),
    "p_min_Pa": _number("Pa", "The lowest pressure of an ok row"),
    "p_max_Pa": _number("Pa", "The highest pressure of an ok row"),
    "typical_u_pct": _number("%", "Median u of the Joule-Thomson coefficient, of the ok rows"),
    "papers": _count("Different sources that the fluid's data cite, without the excluded ones"),
    "why_not_ok": _text("Why the fluid has no ok row; null if it has one"),
    "file": _text("The data file, as the config names it"),
    "sha256": _text("The file's SHA-256"),
    "source": _text("The citation that the file gives"),
    "doi": _text("The DOI in that citation"),
    "licence": _text("The licence that the file states"),
    "properties": _text("What the data set holds, with | between them"),
    "role": _text("fitted; scored, if only compared with the models; excluded; or valve cases"),
    "fitted_by": _text("The models that rest on the data set, with | between them"),
    "rows_excluded": _count("Rows that the config excludes"),
    "why_excluded": _text("Which lines it excludes, and the reasons that it gives"),
}


class Layout(NamedTuple):
    """A kind of table.

    `key` identifies a row. `open` lets the input's own columns follow. The `optional` columns
    came after the first release: older files lack them, and a writer may leave them null.
    """

    name: str
    columns: tuple[str, ...]
    key: tuple[str, ...]
    open: bool = False
    optional: tuple[str, ...] = ()


def define_layout(
    name: str, columns: str, key: str, open: bool = False, optional: str = ""
) -> Layout:
    """A layout from column names that are separated by spaces. The optional ones come last."""
    added = tuple(optional.split())
    return Layout(name, (*columns.split(), *added), tuple(key.split()), open, added)


_STATES = (
    "fluid eos T_K p_Pa mu_JT_K_per_Pa u_mu_JT_K_per_Pa rho_mol_per_m3 Z cp_J_per_mol_K "
    "alpha_p_per_K w_m_per_s phase status cp_source basis"
)
_ADDED = "reason rho_kg_per_m3 h_J_per_mol s_J_per_mol_K"
_OF_SOUND = "cv_J_per_mol_K kappa_T_per_Pa kappa_s_per_Pa u_rho_mol_per_m3 u_cp_J_per_mol_K"
_FURTHER = (
    "gamma_V_Pa_per_K p_internal_Pa u_alpha_p_per_K u_w_m_per_s u_cv_J_per_mol_K u_kappa_T_per_Pa "
    "u_kappa_s_per_Pa u_gamma_V_Pa_per_K u_p_internal_Pa"
)
_COMPANIONS = f"{_OF_SOUND} {_FURTHER}"
COMPANIONS = tuple(_COMPANIONS.split())  # the library gives these only when it is asked
TABLE = define_layout("table", _STATES, "fluid eos T_K p_Pa", optional=f"{_ADDED} {_COMPANIONS}")
RECOMMENDED = define_layout(
    "recommended", f"{_STATES} {_ADDED}", "fluid T_K p_Pa", optional=_COMPANIONS
)
SATURATION = define_layout(
    "saturation",
    "fluid eos T_K p_Pa rho_liquid_mol_per_m3 rho_vapour_mol_per_m3 h_vaporization_J_per_mol "
    "status basis",
    "fluid eos T_K",
    optional="u_p_Pa reason",
)
SOUND = define_layout(
    "sound", f"{_STATES} {_OF_SOUND}", "fluid eos T_K p_Pa", optional=f"{_ADDED} {_FURTHER}"
)
INVERSION = define_layout(
    "inversion", "fluid eos T_K p_Pa branch status basis", "fluid eos T_K p_Pa"
)
POINTS = define_layout(
    "points",
    "fluid eos dataset kind basis property point line T_K p_Pa region fitted data u_data model "
    "u_model deviation_pct status",
    "fluid eos dataset property point",
)
RESIDUALS = define_layout(
    "residuals",
    "fluid eos dataset kind property point line T_K p_Pa data deviation_pct held_out_pct weight "
    "outlier",
    "fluid eos dataset property point",
)
SUMMARY = define_layout(
    "summary",
    "fluid eos dataset kind basis property n n_flagged n_missing aad_pct nad_pct bias_pct max_pct "
    "wrong_sign within_2u_pct fitted",
    "fluid eos dataset property",
)
RANKING = define_layout(
    "ranking", "fluid kind region rank eos basis n n_flagged nad_pct", "fluid kind region eos"
)
VALVE_SCORES = define_layout(
    "valve-scores",
    "fluid eos dataset n n_flagged n_missing mean_error_K max_error_K above_3K_pct bias_K",
    "fluid eos dataset",
)
