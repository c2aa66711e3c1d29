"""A release's `CITATION.cff`, in the Citation File Format 1.2.0."""

import json
import re

from isenthalp.publish.descriptor import About

CITATION = "CITATION.cff"
# The format takes only SPDX's names of licences. These are the ones in use for data.
_SPDX = (
    r"CC0-1\.0|CC-BY(-NC)?(-SA|-ND)?-[34]\.0|(ODbL|ODC-By|PDDL)-1\.0"
    r"|MIT|Apache-2\.0|BSD-[23]-Clause"
)


def _entry(fields: dict[str, str]) -> str:
    """JSON's strings are YAML too."""
    return "\n".join(f"{key}: {json.dumps(v, ensure_ascii=False)}" for key, v in fields.items())


def _in_format(author: dict[str, str]) -> dict[str, str]:
    """A `name` is an organisation's there, which has an address in place of an affiliation."""
    renamed = {"affiliation": "address"} if "name" in author else {}
    return {renamed.get(key, key): value for key, value in author.items()}


def citation(about: About) -> str:
    """The format demands an author, and has the name "anonymous" for want of one."""
    fields = {
        "cff-version": "1.2.0",
        "message": "Cite this release, and the papers that datasets.parquet lists for your fluid.",
        "type": "dataset",
        "title": about.title,
        "version": about.version,
    }
    if re.fullmatch(_SPDX, about.licence or ""):
        fields["license"] = str(about.licence)
    elif re.fullmatch(r"https?://\S+", about.licence or ""):
        fields["license-url"] = str(about.licence)
    elif about.licence:
        fields["message"] += f" Its licence: {about.licence}"
    named = map(_in_format, about.authors or [{"name": "anonymous"}])
    authors = (_entry(author).replace("\n", "\n    ") for author in named)
    return "".join([_entry(fields), "\nauthors:\n", *(f"  - {author}\n" for author in authors)])
