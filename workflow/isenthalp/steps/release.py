"""Publish a study: the files of its last whole build, and only while that is up to date."""

import io
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow.parquet as pq
from ruamel.yaml import YAML

from isenthalp.config.study import Study, config_file
from isenthalp.eos.registry import MODELS
from isenthalp.errors import InputError
from isenthalp.formats.contents import DATASETS_FILE
from isenthalp.formats.files import locked, read_json, sha256
from isenthalp.publish.assemble import assemble
from isenthalp.publish.deliver import check_destination, check_version, deliver
from isenthalp.publish.descriptor import About
from isenthalp.publish.location import open_store
from isenthalp.publish.store import DESCRIPTOR, Folder, Store
from isenthalp.steps.checksums import OWN_FOLDERS
from isenthalp.steps.freshness import whole_build
from isenthalp.steps.notes import CHECKSUMS, RESULTS, WORK, Notes, facts_of
from isenthalp.steps.settings import Parameters


def _destination(study: Study, to: str | None, version: str | None) -> tuple[Store, str]:
    settings = study.config.publish
    version = settings.version if version is None else version
    if version is None or (to is None and settings.to is None):
        raise InputError(
            "a release needs a place and a version. Give --to and --version to `isenthalp "
            "publish`, or write in the config: publish: {to: releases, version: '1.0.0'}"
        )
    check_version(version)
    releases = open_store(str(settings.to) if to is None else to)
    if isinstance(releases, Folder):
        if to is None:
            releases = Folder(study.folder / releases.path)
        target, results = (releases.path / version).resolve(), (study.folder / RESULTS).resolve()
        if target == results or any(target.is_relative_to(results / n) for n in OWN_FOLDERS):
            raise InputError(f"builds change {target}. Publish to a folder outside results/.")
    check_destination(releases)
    return releases, version


def _about(study: Study, jobs: list[Notes], version: str) -> About:
    settings = study.config.publish
    data = pq.read_table(study.folder / RESULTS / DATASETS_FILE).to_pylist()
    used = {name for models in facts_of(jobs, "figures", "models") for name in models}
    used |= {variant.eos for case in study.cases for variant in case.section.valve_methods}
    models = {name: model.source for name, model in MODELS.items() if name in used}
    title = settings.title or "Joule-Thomson tables"
    authors = tuple(a.model_dump(by_alias=True, exclude_none=True) for a in settings.authors)
    return About(version, title, settings.licence, data, models, authors=authors)


def _config(study: Path, written: Mapping[str, Any] | None) -> bytes:
    if written is None:
        return config_file(study).read_bytes()
    text = io.BytesIO()
    YAML().dump(dict(written), text)
    return text.getvalue()


@contextmanager
def _scratch_folder(work: Path) -> Iterator[Path]:
    """Beside the results, where there is room for a copy of them, unless they are read-only."""
    with ExitStack() as stack:
        if not os.access(work, os.W_OK):
            work = Path(stack.enter_context(TemporaryDirectory()))
        stack.enter_context(locked(work / "release.lock", "another publish of this study"))
        shutil.rmtree(work / "release", ignore_errors=True)
        stack.callback(shutil.rmtree, work / "release", ignore_errors=True)
        yield work / "release"


def publish(
    study: Study, to: str | None, version: str | None, written: Mapping[str, Any] | None = None
) -> list[str]:
    """Returns what to tell the user. `written` is a config that another workflow handed over."""
    config = _config(study.folder, written)
    releases, version = _destination(study, to, version)
    jobs = whole_build(Parameters(study))
    if jobs is None:
        raise InputError(
            f'the results are not up to date. Build them first: isenthalp run -d "{study.folder}"'
        )
    checksums = read_json(study.folder / CHECKSUMS)["files"]
    with _scratch_folder(study.folder / WORK) as folder:
        assemble(folder, study.folder / RESULTS, checksums, config, _about(study, jobs, version))
        is_new = deliver(folder, releases, version)
        count, fingerprint = len(Folder(folder).names()), sha256(folder / DESCRIPTOR)
    target = releases / version
    unsigned = "CITATION.cff names no author. For a later version, set `authors` under `publish`."
    return [
        f"Published {count} files as {target}."
        if is_new
        else f"{target} exists already with these same files, and was left as it is.",
        *([] if study.config.publish.authors else [unsigned]),
        f"SHA-256 of its {DESCRIPTOR}: {fingerprint}",
    ]
