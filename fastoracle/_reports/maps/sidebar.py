"""What stands beside a map: the legend, and lists of the worst links."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, DrawingArea, HPacker, TextArea, VPacker
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from .captions import PLAIN

INK, FAINT = "#22262b", "#6b7280"
FONT = 8.5
BADGE = 12.5  # points across
GAP = 0.03  # between the map and the sidebar, of the map's width
_AMOUNTS = "volume", "cut off", "farther"  # columns of numbers that may not be the last
_HANDLE, _PAD = 2.4, 0.8  # in the legend, in units of the font's size
_ROW, _LEVEL = 14.0, 7.8  # points: a row of a list, and the middle of its digits


@dataclass
class Sidebar:
    marker: str = "o"  # of badges; "s" where round ones would pass for dots on the map
    _keys: dict[str, dict[str, Line2D]] = field(default_factory=dict)  # by heading and label
    _lists: list[Artist] = field(default_factory=list)

    def key(self, label: str, heading: str = "", /, **style: Any) -> None:
        """Add a line to the legend, unless another panel has done so."""
        handle = Line2D([], [], **style)
        handle.set_linewidth(max(handle.get_linewidth(), 0.8))  # a hairline shows no colour
        self._keys.setdefault(heading, {}).setdefault(label, handle)

    def ranking(
        self,
        title: str,
        colours: Sequence[str],
        names: Sequence[str],
        rows: Sequence[Sequence[str]],
    ) -> None:
        """List rows of a badge's text, some words and an amount. Empty columns are left out."""
        tags, *words = zip(*rows, strict=True)
        columns: list[Artist] = []
        if any(tags):
            columns.append(
                _stack([_cell(""), *map(_badge, tags, cycle(colours), cycle(self.marker))])
            )
        for at, (name, texts) in enumerate(zip(names, words, strict=True), 1):
            if any(texts):
                cells = [_cell(name, color=FAINT), *map(_cell, texts)]
                columns.append(
                    _stack(cells, "right" if name in _AMOUNTS or at == len(words) else "left")
                )
        table = HPacker(children=columns, sep=8, pad=0, align="top")
        self._lists.append(_stack([_cell(title, weight="bold"), table]) if title else table)

    def draw(self, ax: Axes) -> None:
        blank = Line2D([], [], linestyle="none")
        keys: list[tuple[str, Line2D | None]] = []
        for heading, handles in self._keys.items():
            keys += [("", None), (heading, None)] * bool(heading) + [*handles.items()]
        legend = ax.legend(
            [handle or blank for _, handle in keys],
            [label for label, _ in keys],
            loc="upper left",
            bbox_to_anchor=(1 + GAP, 1),
            frameon=False,
            fontsize=FONT,
            labelcolor=INK,
            handlelength=_HANDLE,
            handletextpad=_PAD,
            borderpad=0,
            borderaxespad=0,
        )
        to_margin = ScaledTranslation(-(_HANDLE + _PAD) * FONT / 72, 0, ax.figure.dpi_scale_trans)
        for (_, handle), text in zip(keys, legend.get_texts(), strict=True):
            text.set(**PLAIN)
            if not text.get_text():  # the space above a heading
                text.set_fontsize(1)
            elif handle is None:
                text.set(weight="bold", transform=text.get_transform() + to_margin)
        if self._lists:
            lists = AnnotationBbox(
                VPacker(children=self._lists, sep=8, pad=0, align="left"),
                (0, 0),
                (0, -12),
                xycoords=legend,
                boxcoords="offset points",
                box_alignment=(0, 1),
                frameon=False,
                pad=0,
                annotation_clip=False,
            )
            ax.add_artist(lists).set_clip_on(False)


def badge_styles(colour: str, marker: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the style of a badge's disc, and that of the text on it."""
    size = BADGE if marker == "o" else 0.9 * BADGE
    disc = {"marker": marker, "markersize": size, "color": colour, "mec": "white", "mew": 0.7}
    return disc, {
        "size": 7,
        "weight": "bold",
        "color": "white",
        "ha": "center",
        "va": "center_baseline",
    }


def _badge(tag: str, colour: str, marker: str) -> DrawingArea:
    area, (disc, text) = DrawingArea(BADGE, _ROW), badge_styles(colour, marker)
    area.add_artist(Line2D([BADGE / 2], [_LEVEL], **disc))
    area.add_artist(Text(BADGE / 2, _LEVEL, tag, **text))
    return area


def _cell(text: str, **style: Any) -> HPacker:
    """The strut gives every cell one height, so that the columns stay level."""
    words = TextArea(text, textprops={"size": FONT, "color": INK, **PLAIN, **style})
    return HPacker(children=[DrawingArea(0, _ROW), words], sep=0, pad=0, align="center")


def _stack(children: list[Any], align: Any = "left") -> VPacker:
    return VPacker(children=children, sep=0, pad=0, align=align)
