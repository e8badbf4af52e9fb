"""Names and numbered badges on a map, each put greedily where it hides least.

Places on the page are complex numbers, in typographic points.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from fastoracle_kernels.base.arrays import Array

from .captions import PLAIN
from .sidebar import BADGE, FONT, INK, badge_styles

_LETTER = 5.5  # about its width, in points
_HALO = [withStroke(linewidth=2.5, foreground="white")]
_AROUND = np.exp(2j * np.pi * (np.arange(16) + 2) / 16)


class Labeller:
    def __init__(self, ax: Axes, to_page: Array, obstacles: Array) -> None:
        """`point @ to_page` is a place on the page. `obstacles` are points to leave visible."""
        self._ax, self._to_page = ax, to_page
        places = obstacles @ to_page
        self._obstacles = np.unique(np.round(places[~np.isnan(places)] / 2)) * 2
        self._letters = np.empty(0, complex)  # of the names so far

    def names(self, names: Sequence[tuple[Array, str]]) -> int:
        """Put each on the emptiest side of its point, but never on another name.

        Return how many are left out.
        """
        across, up = (np.rint(part * 1.4).astype(int) for part in (_AROUND.real, _AROUND.imag))
        dots, left_out = np.array([point @ self._to_page for point, _ in names], complex), 0
        for (point, name), dot in zip(names, dots, strict=True):
            letters = _LETTER * (np.arange(len(name)) + (len(name) * (across[:, None] - 1) + 1) / 2)
            spots = dot + (8 * _AROUND + 4j * up)[:, None] + letters
            is_free = ~(abs(spots[..., None] - self._letters) < FONT + 1).any(axis=(1, 2))
            if not is_free.any():
                left_out += 1
                continue
            clear = _clearance(spots, self._obstacles) + _clearance(spots, dots)
            side = np.where(is_free, clear.min(axis=1), -1).argmax()
            self._letters = np.append(self._letters, spots[side])
            self._ax.annotate(
                name,
                tuple(point),
                (8 * _AROUND[side].real, 8 * _AROUND[side].imag),
                textcoords="offset points",
                ha=("right", "center", "left")[1 + across[side]],
                va=("top", "center", "bottom")[1 + up[side]],
                size=FONT + 1,
                color=INK,
                path_effects=_HALO,
                zorder=6,
                **PLAIN,
            )
        return left_out

    def badges(self, badges: Sequence[tuple[Array, str, str]], marker: str) -> None:
        """Put each text, on a disc of its colour, near its point, with a line that leads there."""
        offsets = np.outer([1.3, 2, 2.8, 3.6, 4.5, 6], BADGE * _AROUND).ravel()
        anchors = np.array([point @ self._to_page for point, _, _ in badges], complex)
        obstacles, placed = np.append(self._obstacles, anchors), np.empty(0, complex)
        low, high = self._ax.viewLim.get_points() @ self._to_page
        for (point, tag, colour), anchor in zip(badges, anchors, strict=True):
            spots, texts = anchor + offsets[:, None], np.append(placed, self._letters)
            leaders = anchor + offsets[:, None, None] * np.linspace(0.2, 0.9, 8)[:, None]
            cost = (
                abs(offsets) / BADGE
                + 50 * (abs(spots - placed) < 1.15 * BADGE).sum(axis=1)
                + 20 * ((spots.imag < low.imag) | (spots.imag > high.imag)).any(axis=1)
                + 20 * (abs(spots - self._letters) < 0.9 * BADGE).any(axis=1)
                + 4 * (abs(leaders - texts) < 0.5 * BADGE).any(axis=(1, 2))
                + 7.5 * np.clip(1.1 - _clearance(spots[:, 0], obstacles) / BADGE, 0, 1)
            )
            offset = offsets[cost.argmin()]
            placed = np.append(placed, anchor + offset)
            self._badge(point, offset.real, offset.imag, tag, badge_styles(colour, marker))

    def _badge(self, point: Array, dx: float, dy: float, tag: str, styles: Sequence[Any]) -> None:
        ax, (disc, text) = self._ax, styles
        moved = ax.transData + ScaledTranslation(dx / 72, dy / 72, ax.figure.dpi_scale_trans)
        leader = {"arrowstyle": "-", "color": INK, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
        ax.annotate(
            "", tuple(point), (dx, dy), textcoords="offset points", arrowprops=leader, zorder=7
        )
        ax.add_artist(Line2D(*point[:, None], transform=moved, zorder=8, **disc)).set_clip_on(False)
        ax.text(point[0], point[1], tag, transform=moved, zorder=9, **text)


def _clearance(spots: Array, obstacles: Array) -> Array:
    """Return how far each of some spots is from all obstacles, as far as it matters."""
    reach = abs(spots - spots.mean()).max() + 2 * BADGE
    near = obstacles[abs(obstacles - spots.mean()) < reach]
    return np.asarray(abs(spots[..., None] - near).min(axis=-1, initial=2 * BADGE))
