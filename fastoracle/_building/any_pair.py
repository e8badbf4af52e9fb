"""A build for any pair: dissect the graph, and then make hub labels or the overlay."""

from collections.abc import Callable
from typing import NamedTuple

from .._base.errors import TooLargeError, warn
from .._base.threads import Result
from .._layouts import Builder, HubBuilder, Overlay
from .._layouts.forecast import NAME_SOURCES, require_room
from .._layouts.overlay import too_wide, widest_separator
from .._searching.cells import Dissection, plane_depth
from .job import Job

_QUICK_DEPTH = 8192  # the overlay's work is cubic in this; unasked, it takes a minute at most


class Space(NamedTuple):
    """Where hub labels would go."""

    medium: str
    free: int
    least_bytes: int  # that one of their entries takes there
    advice: str


def build_any_pair(
    job: Job, space: Space, hubs: Callable[[Builder], Result], overlay: Callable[[Overlay], Result]
) -> Result:
    """Call `hubs` or `overlay`. Without a choice, the second stands in if the first has no room."""
    dissection = _dissect(job, space)
    junctions = dissection.junctions(job.graph)
    if job.layout == "overlay":
        return overlay(Overlay(job.graph, job.vertex_failures, junctions))
    try:
        return hubs(HubBuilder(job.graph, job.vertex_failures, dissection))
    except MemoryError as error:
        if job.is_chosen:
            raise
        refusal = str(error)  # not the error itself, which holds on to the trees that were made
    del dissection
    try:
        result = overlay(Overlay(job.graph, job.vertex_failures, junctions))
    except TooLargeError as error:
        raise TooLargeError(refusal) from error
    warn(
        f"the layout is the overlay, which searches and so answers more slowly than hubs: "
        f"{refusal.partition(';')[0]} (layout='overlay' asks for it at once)"
    )
    return result


def _dissect(job: Job, space: Space) -> Dissection:
    """Show progress, and give up as soon as the separators so far rule out every layout."""
    widest = 0 if job.is_chosen and job.layout == "hubs" else widest_separator(job.graph)
    if not job.is_chosen:
        widest = min(widest, max(_QUICK_DEPTH, plane_depth(job.graph)))
    advice, before = "; ".join(filter(None, [space.advice, NAME_SOURCES])), job.graph.n_vertices

    def widest_in(size: int) -> int:
        """Half of a region would have an entry for each vertex of its separator."""
        return (
            widest
            if job.layout == "overlay"
            else max(widest, 2 * int(space.free) // (size * space.least_bytes))
        )

    with job.counting("dissecting", job.graph.n_vertices, "vertices") as advance:

        def watch(left: int, depth: int) -> None:
            nonlocal before
            advance(max(before - left, 0))
            before = min(before, left)
            if depth > widest and job.layout == "overlay":
                raise too_wide(widest)
            if depth > widest:
                needed = left * depth * space.least_bytes
                require_room(None, needed, space.free, space.medium, advice)

        return Dissection.of(job.graph, job.threads, watch, widest_in)
