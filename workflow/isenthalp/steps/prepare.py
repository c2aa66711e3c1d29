"""Read and check a fluid's files, and ask CoolProp once for what later stages need."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from isenthalp.data.observations import SOLID
from isenthalp.eos.substance import Substance
from isenthalp.fit.cp_data import smooth_cp
from isenthalp.fluids.constants import Given
from isenthalp.fluids.fluid import Fluid
from isenthalp.fluids.measured_cp import MeasuredCp
from isenthalp.steps.inputs import Source, read_sources
from isenthalp.steps.notes import Outcome
from isenthalp.steps.prepared import Prepared, gather, with_phase_labels
from isenthalp.steps.settings import Settings


def _fluid(settings: Settings, substance: Substance, sources: list[Source]) -> Fluid:
    """Each library takes long to import, so only the one that is needed is."""
    if settings["given"] is None:
        from isenthalp.fluids.library import library_fluid
        from isenthalp.fluids.reference_cp import reference_liquid_cp

        return replace(library_fluid(substance), liquid_cp=reference_liquid_cp(substance))
    from isenthalp.fluids.unlisted import unlisted_fluid

    ideal = gather(sources, "cp0")
    boiling = gather(sources, "p_sat")
    return unlisted_fluid(
        substance,
        settings["name"],
        Given(**settings["given"]),
        T_cp0=ideal.T,
        cp0=ideal.value,
        T_sat=boiling.T,
        p_sat=boiling.value,
        T_fluid=gather(sources, "rho").T,
    )


def _measured_cp(fluid: Fluid, sources: list[Source]) -> MeasuredCp | None:
    points = gather(sources, "cp")
    points = points[points.phase != SOLID]
    return smooth_cp(fluid, points) if len(points) else None


def _remarks_on_solids(sources: list[Source]) -> Iterator[str]:
    points = gather(sources, "cp", use=None)
    points = points[points.phase == SOLID]
    for number in np.unique(points.dataset):
        T = points.T[points.dataset == number]
        yield (
            f"{sources[number].data.file}: cp steps up above {T.max():g} K, as at a melting "
            f"point. The {len(T)} colder rows are taken to be the solid's, and are not fitted."
        )


def run(settings: Settings, data: list[Path], prepared: Path, sets: Path) -> Outcome:
    substance = Substance.from_record(settings["substance"])
    sources, remarks = read_sources(settings, "data", substance)
    fluid = _fluid(settings, substance, sources)
    sources = with_phase_labels(fluid, sources)
    remarks = [*settings["remarks"], *remarks, *fluid.notes(), *_remarks_on_solids(sources)]
    if fluid.has_reference and any("cp0_J_per_mol_K" in source.data.rows for source in sources):
        remarks.append(
            "cp0 is taken from CoolProp; a cp0 column serves only a fluid with constants."
        )
    Prepared(replace(fluid, measured_cp=_measured_cp(fluid, sources)), sources).write(
        prepared, sets
    )
    facts = {"substance": substance.name, "data": [source.describe() for source in sources]}
    return Outcome(remarks, facts)
