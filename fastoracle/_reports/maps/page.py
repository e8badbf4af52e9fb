"""A figure that takes the size of its map."""

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox

from .sidebar import GAP

_SIDE, _WIDEST = 6.7, 10.0  # inches: a map's longer side, and how far a wide one may grow
_MARGIN, _ABOVE, _BELOW = 0.25, 0.55, 0.45


def fit_page(figure: Figure, ax: Axes, n_panels: int) -> None:
    """Just hold the map, its title and all that stands beside it."""
    figure.set_layout_engine("none")  # whatever the user's settings say
    renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    beside = [ax.get_legend(), *(one for one in ax.artists if isinstance(one, AnnotationBbox))]
    boxes = [part.get_window_extent(renderer) for part in beside if part]
    sidebar_width = max(box.width for box in boxes) / figure.dpi
    sidebar_height = (boxes[0].y1 - boxes[-1].y0) / figure.dpi

    shape = ax.get_data_ratio() * float(ax.get_aspect())
    level_with_sidebar = (sidebar_height + _MARGIN - _BELOW) / shape
    side = _SIDE * n_panels**0.25
    width = max(side * min(1 / shape, 1), min(level_with_sidebar, _WIDEST))
    height = width * shape
    overhang = max(ax.title.get_window_extent(renderer).width / figure.dpi - width, 0) / 2
    left = _MARGIN + overhang
    across = left + width + max(GAP * width + sidebar_width, overhang) + _MARGIN
    down = _ABOVE + max(height + _BELOW, sidebar_height + _MARGIN)
    figure.set_size_inches(across, down)
    bottom = down - _ABOVE - height
    ax.set_position((left / across, bottom / down, width / across, height / down))
