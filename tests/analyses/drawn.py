"""What stands on the Axes of a map."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.offsetbox import AnnotationBbox
from matplotlib.text import Text

import fastoracle as fo

ROADS = [("a", "b", 1), ("b", "c", 2.5), ("c", "d", 1), ("d", "a", 4), ("c", "e", 1)]
PLACES = {"a": (0, 0), "b": (0, 1), "c": (1, 1), "d": (1, 0), "e": (2, 1)}


def draw(*arguments, **options):
    return fo.plot(*arguments, ax=Figure().add_subplot(), **options)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts() if text.get_text()]


def listed(ax):
    """Return the words of the lists beside the map, column by column."""
    boxes = [part for part in ax.artists if isinstance(part, AnnotationBbox)]
    return " ".join(
        text.get_text() for box in boxes for text in box.findobj(Text) if text.get_text()
    )


def strokes(ax, colour):
    """Return the two ends of each line in a colour."""
    found = []
    for line in ax.lines:
        if line.get_color() == colour and line.get_linestyle() != "None":
            points = np.reshape(line.get_xydata(), (-1, 2))
            for part in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]:
                found.append(frozenset(map(tuple, part[[0, -2]].round(9).tolist())))
    return found


def roads(ax, colour):
    names = {place: name for name, place in PLACES.items()}
    return sorted("".join(sorted(map(names.get, ends))) for ends in strokes(ax, colour))


def dots(ax, colour):
    """Return the size of each marker in a colour, by its place."""
    return {
        tuple(point): line.get_markersize()
        for line in ax.lines
        if line.get_color() == colour and line.get_linestyle() == "None"
        for point in line.get_xydata().round(6).tolist()
    }


def texts(ax):
    return [text.get_text() for text in ax.texts]
