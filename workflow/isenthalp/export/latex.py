"""Tables for a LaTeX manuscript. They need no package."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from isenthalp.arrays import blocks
from isenthalp.formats.files import replacing

_ROWS_ON_A_PAGE = 36
_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
}
_SYMBOLS = {
    "mu_JT": r"\mu_\mathrm{JT}",
    "rho": r"\rho",
    "cp": "c_p",
    "cv": "c_V",
    "alpha_p": r"\alpha_p",
    "kappa_T": r"\kappa_T",
    "kappa_s": r"\kappa_S",
    "gamma_V": r"\gamma_V",
    "p_internal": r"p_\mathrm{int}",
}


def plain(text: str) -> str:
    """Someone's text on one line, so that no command in it takes effect."""
    return "".join(_SPECIAL.get(sign, sign) for sign in " ".join(text.split()))


def quantity(symbol: str, unit: str, power: int = 0) -> str:
    """A heading such as 10³α/(1/K), for values that are shown in units of 10^power."""
    factor = rf"10^{{{-power}}}\," if power else ""
    unit = re.sub(r"deg(?=[CFR])|°", r"$^\\circ$", plain(unit))
    unit = re.sub(r"(?<=[a-zA-Z])(?:\\textasciicircum\{\})?(-?\d)", r"$^{\1}$", unit)
    unit = f"({unit})" if re.search("[/ ]", unit) else unit
    return f"${factor}{_SYMBOLS.get(symbol, symbol)}$" + (f"/{unit}" if unit else "")


def table(caption: str, head: Sequence[str], rows: Sequence[Sequence[str]], above: str = "") -> str:
    """As many floats as the rows need. `above` spans the headings of all columns but the first."""
    floats = []
    for page in blocks(len(rows), _ROWS_ON_A_PAGE):
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\renewcommand{\arraystretch}{1.15}",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{{'r' * len(head)}}}",
            r"\hline",
            *([rf" & \multicolumn{{{len(head) - 1}}}{{c}}{{{above}}} \\"] if above else []),
            rf"{' & '.join(head)} \\ \hline",
            *(rf"{' & '.join(cells)} \\" for cells in rows[page]),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
        floats.append("\n".join(lines) + "\n")
    return "\n".join(floats)


def write_latex(path: Path, tables: Iterable[str], comments: Iterable[str]) -> None:
    head = "".join(f"% {' '.join(comment.split())}\n" for comment in comments)
    with replacing(path) as draft:
        draft.write_bytes((head + "\n".join(tables)).encode())
