"""The size of a figure that holds one map."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.offsetbox import AnnotationBbox

from .canvas import SIDE

_MARGIN, _ABOVE, _BELOW = 0.25, 0.55, 0.45  # inches


def fit_figure(ax: Axes) -> None:
    """Make the figure just hold the map, its title and all that stands beside it."""
    figure: Any = ax.figure
    shape = ax.get_data_ratio() * float(ax.get_aspect())
    width, height = SIDE / 72 * min(1 / shape, 1), SIDE / 72 * min(shape, 1)
    renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    beside = [ax.get_legend(), *(part for part in ax.artists if isinstance(part, AnnotationBbox))]
    boxes = [part.get_window_extent(renderer) for part in beside if part]
    panel_width = max(box.width for box in boxes) / figure.dpi
    panel_height = (boxes[0].y1 - boxes[-1].y0) / figure.dpi
    overhang = max(ax.title.get_window_extent(renderer).width / figure.dpi - width, 0) / 2
    left = _MARGIN + overhang
    across = left + width + max(0.03 * width + panel_width, overhang) + _MARGIN
    down = _ABOVE + max(height + _BELOW, panel_height + _MARGIN)
    figure.set_size_inches(across, down)
    ax.set_position((left / across, 1 - (_ABOVE + height) / down, width / across, height / down))
