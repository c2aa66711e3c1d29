"""Read and write a fit's JSON file. It holds its fluid too, so it needs no other file."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from isenthalp.eos.fitted import Fit
from isenthalp.eos.liquid_fit import LiquidFit
from isenthalp.eos.refitted import STOCK, BinaryFit
from isenthalp.eos.registry import find_model
from isenthalp.errors import InputError
from isenthalp.fluids.fluid import Fluid
from isenthalp.formats.columns import FORMAT_VERSION
from isenthalp.formats.files import check_format, write_json

_KINDS: dict[str, type[Fit]] = {"liquid": LiquidFit, **dict.fromkeys(STOCK, BinaryFit)}


class StoredFit(NamedTuple):
    key: str
    fluid: Fluid
    fit: Fit


def write_fit(
    path: Path, stored: StoredFit, diagnostics: dict[str, Any], compact: bool = False
) -> None:
    """A compact file has only the covariance's root, which is what is read."""
    record = stored.fit.to_record(find_model(stored.fit.model).parameters)
    bulky = {key: record.pop(key) for key in ("covariance", "covariance_root", "discrepancy")}
    if compact:
        del bulky["covariance"]
    head = {"format_version": FORMAT_VERSION, "fluid": stored.key}
    write_json(path, head | record | diagnostics | bulky | {"fluid_data": stored.fluid.to_record()})


def read_fit(path: Path) -> StoredFit:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot open the fit {path}: {error.strerror}.") from None
    return parse_fit(content, path)


def parse_fit(content: bytes, path: object) -> StoredFit:
    """`path` names the file in an error."""
    try:
        record = json.loads(content)
        check_format(record["format_version"], path)
        kind = _KINDS.get(record["eos"], Fit)
        fit = kind.from_record(record, find_model(record["eos"]).parameters)
        return StoredFit(record["fluid"], Fluid.from_record(record["fluid_data"]), fit)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is not a fit that Isenthalp wrote ({str(error)[:100]}). Give a file from "
            "results/fits."
        ) from None
