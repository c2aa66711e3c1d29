"""Run the benchmarks, or those that are named, and print a Markdown table."""

import sys
from importlib import import_module
from pathlib import Path

sys.path[0] = str(Path(__file__).parents[1])

if __name__ == "__main__":
    print("| What | Measured | Target |\n|---|---|---|")
    for name in sys.argv[1:] or ("states", "fitting", "reading", "workflow"):
        for row in import_module(f"benchmarks.{name}").run():
            print("| " + " | ".join(row) + " |", flush=True)
