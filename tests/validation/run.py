"""Compute the tables of the manual again, and write them between their marks.

The mark `<!-- liquids.census -->` stands for the function `census` of `validation/liquids.py`.
Arguments choose marks by their beginning. Every page of docs/ is rewritten, unless the first
argument is the path of one page.
"""

import os
import re
import sys
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path[0] = str(ROOT / "tests")


def markdown(header, *rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def main(chosen):
    pages = sorted((ROOT / "docs").glob("*.md"))
    external = os.environ.get("ISENTHALP_EXTERNAL_DATA")
    if chosen and chosen[0].endswith(".md"):
        pages = [Path(chosen.pop(0))]

    def rewrite(block):
        mark = block["mark"]
        module, name = mark.split(".")
        if chosen and not mark.startswith(tuple(chosen)):
            return block[0]
        if name.startswith("external_") and not external:
            print(f"{mark}: kept, since ISENTHALP_EXTERNAL_DATA is not set")
            return block[0]
        print(mark, flush=True)
        function = getattr(import_module(f"validation.{module}"), name)
        rows = function(*[Path(external)] if name.startswith("external_") else [])
        return f"<!-- {mark} -->\n{markdown(*rows)}<!-- end -->"

    for page in pages:
        old = page.read_text(encoding="utf-8")
        new = re.sub(r"<!-- (?P<mark>\w+\.\w+) -->\n.*?<!-- end -->", rewrite, old, flags=re.S)
        if new != old:
            page.write_text(new, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
