"""A figure: panels under one title and one legend. It is saved as a PNG and as SVG for a page."""

from math import ceil
from pathlib import Path

from isenthalp.report.document import Picture
from isenthalp.report.drawing.layout import SWATCH, Layout, Text, lay_out, shortened, swatch
from isenthalp.report.drawing.panel import Axis, Panel, Style
from isenthalp.report.drawing.png import text_width, write_png
from isenthalp.report.drawing.svg import svg

# Width and height of a panel, in pixels.
LARGE, MEDIUM, SMALL = (480, 340), (360, 280), (272, 220)
_FULL_WIDTH = 1100
_LEAST_WIDTH = 480  # room for the title
_INDENT, _TITLE_HEIGHT, _LEGEND_ROW, _KEY_GAP = 10, 32, 21, 16
_TITLE_LETTER_WIDTH = 9.5
_LONGEST_KEY = 48


class Sheet:
    def __init__(self, title: str, size: tuple[int, int] = MEDIUM) -> None:
        """`size` is that of each panel."""
        self.title, self.size = title, size
        self.panels: list[Panel] = []
        self._legend: dict[str, tuple[bool, Style]] = {}

    def panel(self, title: str, x_label: str, y_label: str) -> Panel:
        self.panels.append(Panel(title, Axis(x_label), Axis(y_label), self._legend))
        return self.panels[-1]

    def _keys(self) -> list[tuple[str, Layout]]:
        ordered = sorted(self._legend.items(), key=lambda item: item[1][0])
        return [(label, Layout((0, 0, *SWATCH), swatch(s), [])) for label, (_, s) in ordered]

    def _write_png(self, path: Path, layouts: list[Layout]) -> None:
        rows = ceil(len(layouts) / max(_FULL_WIDTH // self.size[0], 1))
        columns = ceil(len(layouts) / rows)
        width = max(columns * self.size[0], _LEAST_WIDTH)
        title = shortened(self.title, int(width / _TITLE_LETTER_WIDTH))
        heading = Text(_INDENT, _TITLE_HEIGHT / 2, title, "start", bold=True)
        parts = [(0, 0, Layout((0, 0, 0, 0), [], [heading]))]
        left, top = _INDENT, _TITLE_HEIGHT
        for label, sample in self._keys():
            text = Text(SWATCH[0] + 4, SWATCH[1] / 2, shortened(label, _LONGEST_KEY), "start")
            length = round(text.x) + text_width(text.text)
            if left > _INDENT and left + length > width:
                left, top = _INDENT, top + _LEGEND_ROW
            parts.append((left, top, sample._replace(texts=[text])))
            left += length + _KEY_GAP
        top += _LEGEND_ROW * bool(self._legend)
        for i, layout in enumerate(layouts):
            parts.append((i % columns * self.size[0], top + i // columns * self.size[1], layout))
        write_png(path, (width, top + rows * self.size[1]), parts)

    def save(self, folder: Path | None, name: str, caption: str) -> Picture:
        """The figure for a page. Its PNG file is written into `folder`, if there is one."""
        layouts = [lay_out(panel, *self.size) for panel in self.panels]
        if folder:
            self._write_png(folder / f"{name}.png", layouts)
        drawn = [
            svg(layout, self.size, ": ".join(filter(None, [self.title, panel.title])))
            for panel, layout in zip(self.panels, layouts, strict=True)
        ]
        legend = [(label, svg(sample, SWATCH)) for label, sample in self._keys()]
        return Picture(f"{name}.png", self.title, caption, drawn, legend, self.size[0])
