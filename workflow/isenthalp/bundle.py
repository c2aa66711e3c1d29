"""Where the Snakefile and the example study are, in a checkout or in an installed wheel."""

from pathlib import Path


def bundled(name: str) -> Path:
    package = Path(__file__).parent
    root = package / "bundled" if (package / "bundled").is_dir() else package.parents[1]
    return root / name


def snakefile() -> str:
    """The path of Isenthalp's Snakefile, for the `module` statement of another workflow."""
    return str(bundled("Snakefile"))
