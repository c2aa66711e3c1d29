"""Compute the tables of docs/validation.md again, and write them between its marks."""

import os
import re
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
sys.path[0] = str(ROOT / "tests")


def markdown(header, *rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def main():
    from validation import page

    path, external = ROOT / "docs" / "validation.md", os.environ.get("ISENTHALP_EXTERNAL_DATA")

    def rewrite(block):
        name = block["name"]
        if name.startswith("external_") and not external:
            print(f"{name}: kept, since ISENTHALP_EXTERNAL_DATA is not set")
            return block[0]
        print(name, flush=True)
        rows = getattr(page, name)(*[Path(external)] if name.startswith("external_") else [])
        return f"<!-- {name} -->\n{markdown(*rows)}<!-- end -->"

    text = path.read_text(encoding="utf-8")
    text = re.sub(r"<!-- (?P<name>\w+) -->\n.*?<!-- end -->", rewrite, text, flags=re.S)
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
