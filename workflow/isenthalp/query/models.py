"""The models that a caller's arguments name."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from types import NoneType

import numpy as np

from isenthalp.compounds.catalog import blend, identify, missing_pairs
from isenthalp.compounds.identity import named
from isenthalp.eos.registry import MODELS, find_model
from isenthalp.eos.substance import Substance
from isenthalp.errors import InputError
from isenthalp.fluids import quick_load
from isenthalp.fluids.components import is_unlisted
from isenthalp.formats.fits import StoredFit, read_fit
from isenthalp.query.answers import Answers
from isenthalp.state.named import named_model, refitted_model, unlisted_compound
from isenthalp.state.properties import FluidModel
from isenthalp.units.analyses import Split, for_models
from isenthalp.units.arguments import check_fluid, check_type
from isenthalp.units.compositions import read_analysis
from isenthalp.units.own_parameters import Constants, Pairs, read_components, read_kij, takes_kij

FluidName = str | Mapping[str, float | str]


def _is_composition(fluid: FluidName) -> bool:
    """An InChI and a SMILES may have an equals sign too."""
    return not isinstance(fluid, str) or ("=" in fluid and not named(fluid).inchi)


def _is_another_fluid(name: str, own: Substance) -> bool:
    """Whether the name identifies a fluid, and that is not this substance."""
    compound, part = named(name), own.components[0]
    if not (
        compound.known or compound.record or compound.inchi or compound.inchikey or compound.cas
    ):
        return bool(blend(name))
    return own.is_mixture or not (compound.is_named_as(part) or compound.may_be(part))


def _of_fit(fluid: FluidName, stored: StoredFit, cp: str, normalise: bool, split: Split) -> Answers:
    """Only fitted binary parameters hold for other compositions."""
    key, own, fit = stored
    names = {str(fluid).lower()}
    with suppress(InputError):  # the fit's own key need not be a name that we know
        names.add(read_analysis(fluid, normalise, split).substance.name.lower())
    is_own = bool(names & {key.lower(), own.substance.name.lower()})
    if is_own or not (_is_composition(fluid) or _is_another_fluid(str(fluid), own.substance)):
        label = fluid if isinstance(fluid, str) else own.substance.name
        return Answers(label, [FluidModel(own, MODELS[fit.model], fit, cp)])
    if not fit.stock:
        raise InputError(f"eos is a fit for {key}, not for {fluid}. Name the same fluid.")
    substance, notes = for_models(read_analysis(fluid, normalise, split), [fit.stock])
    label = fluid if isinstance(fluid, str) else substance.name
    return Answers(label, [refitted_model(substance, fit, cp)], notes)


def _of_unlisted(name: str, eos: str | None, cp: str) -> Answers:
    """A compound that CoolProp lacks, from the constants that the chemicals package lists."""
    fluid = unlisted_compound(name)
    if not fluid.substance.has_critical_point:
        raise InputError(
            f"no critical point is listed for {name}. Fit its densities, and give the fit as the "
            "model."
        )
    model, notes = find_model(eos or "pr"), [f"Constants {note}" for note in fluid.notes()]
    if model.is_reference:
        raise InputError(f"{model.name} has no equation for {name}. Choose a cubic such as pr.")
    if eos is None:
        notes.append(f"There is no reference equation for {name}, so pr is used.")
    return Answers(name, [FluidModel(fluid, model, cp=cp)], tuple(notes))


def _is_place(eos: str | PathLike[str]) -> bool:
    """A model's name prevails over a folder of that name."""
    if not isinstance(eos, str):
        return True
    if eos.strip().lower() in MODELS or not eos.strip():
        return False
    return eos.lower().endswith(".json") or bool({"/", "\\"} & set(eos)) or Path(eos[:250]).exists()


def _is_fit_file(place: str) -> bool:
    """The one file that stands for a release is the pointer `latest`."""
    return place.lower().endswith(".json") or (
        Path(place).name != "latest" and Path(place).is_file()
    )


def choose_models(
    fluid: FluidName,
    eos: str | PathLike[str] | StoredFit | None,
    cp: str = "auto",
    normalise: bool = False,
    c6_split: Split = None,
    quickly: bool = False,
    constants: Constants | None = None,
    kij: Pairs | None = None,
) -> Answers:
    """Without `eos`, the model is `reference` if there is one.

    `quickly` is for a process of our own: see `fluids.quick_load`.
    """
    check_fluid(fluid)
    check_type("cp", cp, (str,), 'a name such as "auto"')
    check_type("normalise", normalise, (int, np.bool_, NoneType), "True or False")
    check_type("eos", eos, (str, PathLike, StoredFit, NoneType), "a model's name, a path or a fit")
    check_type("constants", constants, (Mapping, NoneType), "a mapping by component")
    check_type("kij", kij, (Mapping, NoneType), "a mapping such as {'methane/H2S': 0.08}")
    is_stored = isinstance(eos, StoredFit) or (eos is not None and _is_place(eos))
    if (constants or kij) and (is_stored or not (_is_composition(fluid) or blend(str(fluid)))):
        raise InputError(
            "kij and a component's constants are for a mixture and a model such as pr."
        )
    if isinstance(eos, StoredFit):
        return _of_fit(fluid, eos, cp, normalise, c6_split)
    if eos is not None and _is_place(eos):
        if _is_fit_file(fspath(eos)):
            return _of_fit(fluid, read_fit(Path(eos)), cp, normalise, c6_split)
        from isenthalp.query.results import StoredResults  # it loads pyarrow

        results = StoredResults(eos, cp, quickly)
        if _is_composition(fluid) and not results.has_key(fluid):
            return results.of_mixture(fluid, read_analysis(fluid, normalise, c6_split))
        return results.of_name(str(fluid))
    assert eos is None or isinstance(eos, str)
    if isinstance(fluid, str) and not ("=" in fluid or identify(fluid) or blend(fluid)):
        return _of_unlisted(fluid, eos, cp)
    own = read_components(constants)
    written = read_analysis(fluid, normalise, c6_split, own)
    if unused := [name for name, c in own.items() if c not in written.substance.components]:
        raise InputError(f"constants are given for {unused[0]}, which is not in the mixture.")
    if given := read_kij(kij, written.substance, c6_split, own):
        options = replace(written.substance.options, kij=given)
        written = written._replace(substance=replace(written.substance, options=options))
    name = find_model(eos or ("pr" if given else "reference")).name
    if given and not takes_kij(MODELS[name], written.substance):
        raise InputError(f"{name} takes no kij. Choose pr, srk or bwrs.")
    substance, notes = for_models(written, [name])
    lacking = [c.name for c in substance.components if is_unlisted(c)]
    lacking += [" with ".join(pair) for pair in missing_pairs(substance)]
    if lacking and not (eos or given):
        name = "pr"
        notes += (f"There is no reference equation for {lacking[0]}, so pr is used.",)
    elif MODELS[name].is_reference and any(map(is_unlisted, substance.components)):
        raise InputError(f"{name} has no equation for {lacking[0]}. Choose a cubic such as pr.")
    if quickly:
        quick_load.load_coolprop_quickly()
    model = named_model(substance, name, cp)
    notes += tuple(f"Constants {note}" for note in model.fluid.notes())
    return Answers(fluid if isinstance(fluid, str) else written.substance.name, [model], notes)
