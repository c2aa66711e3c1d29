"""Hand a fit from a results folder or a release to CoolProp."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from isenthalp.errors import InputError, suggestion
from isenthalp.export.coolprop import MODEL, export_fit
from isenthalp.publish.read import Results


def export_to_coolprop(results: Results, fluids: Sequence[str], to: Path) -> str:
    """Write one fluid's `helmholtz` fit as a CoolProp fluid, and return a line that says so."""
    fits = [PurePosixPath(name) for name in results.names("fits")]  # a fit's residuals
    fitted = {path.parts[1].casefold(): path for path in fits if path.stem == MODEL.name}
    names = [path.parts[1] for path in fitted.values()]
    hint = f"These have one: {', '.join(names)}." if names else "No fluid here has one."
    if len(fluids) != 1:
        raise InputError(f"CoolProp takes one fluid's helmholtz fit. Name it with --fluid. {hint}")
    if fluids[0].casefold() not in fitted:
        raise InputError(
            f"{fluids[0]} has no helmholtz fit.{suggestion(fluids[0], names)} {hint} It needs "
            "densities and vapour pressures as its data, and helmholtz among its eos."
        )
    name = fitted[fluids[0].casefold()].with_suffix(".json").as_posix()
    with results.open(name) as file, TemporaryDirectory() as folder:  # a release may be on S3
        copy = Path(folder) / PurePosixPath(name).name
        copy.write_bytes(file.read())
        return export_fit(copy, to)
