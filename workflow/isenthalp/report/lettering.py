"""A renderer that sets each string once. The figures repeat a few hundred labels, and shaping
them anew takes a third of the time of drawing."""

from functools import lru_cache
from math import ceil
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

_REMEMBERED = 2048


@lru_cache(_REMEMBERED)
def _extent(text: str, font: FontProperties, dpi: float) -> Any:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, False)


@lru_cache(_REMEMBERED)
def _stamp(
    text: str, font: FontProperties, dpi: float, colour: tuple[float, float, float, float]
) -> tuple[NDArray[np.uint8], int]:
    """The pixels, bottom row first, and the margin from their corner to the text's origin."""
    margin = ceil(font.get_size_in_points() * dpi / 72 / 2)
    width, height = ceil(_extent(text, font, dpi)[0]) + 2 * margin, 4 * margin
    renderer = RendererAgg(width, height, dpi)
    context = renderer.new_gc()
    context.set_foreground(colour)
    renderer.draw_text(context, margin, height - margin, text, font, 0)
    return np.array(renderer.buffer_rgba())[::-1], margin


class Renderer(RendererAgg):
    """For plain text that is level or upright."""

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return _extent(s, prop.copy(), self.dpi)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        pixels, margin = _stamp(s, prop.copy(), self.dpi, to_rgba(gc.get_rgb()))
        left, bottom = round(x) - margin, round(self.height - y) - margin
        if angle:
            left, pixels = round(x) + margin - len(pixels), np.rot90(pixels, -1)
        self.draw_image(gc, left, bottom, np.ascontiguousarray(pixels))
