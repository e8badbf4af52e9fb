"""Every column of `impact` equals removing each link or vertex and searching again."""

import random
from functools import partial

import pytest

import fastoracle as fo
from tests.analyses.harm_truth import assert_columns, harm_to_access, harm_to_trips
from tests.link_cases import random_links


@pytest.fixture(params=["unit", "ties", "zeros", "floats"])
def cases(request):
    """Tables of every kind, each with a source of randomness."""
    return [
        (random_links(seed, weights=request.param, directed=directed, zones=zones), rng)
        for seed, rng in enumerate(map(random.Random, range(12)))
        for directed in (False, True)
        for zones in (False, True)
    ]


def assert_links_and_vertices(case, truth, **options):
    graph = case.graph()
    links, vertices = (fo.impact(graph, of=of, **options) for of in ("links", "vertices"))
    names = [(link, row.u, row.v) for link, row in enumerate(case.rows)]
    assert [tuple(row.values()) for row in links.select(["link", "u", "v"]).to_pylist()] == names
    assert vertices["vertex"].to_pylist() == list(range(case.n))
    assert_columns(links, [truth(links=[link]) for link in range(len(case.rows))], (case, options))
    assert_columns(vertices, [truth(vertices=[x]) for x in range(case.n)], (case, options))


def test_sources(cases):
    for case, rng in cases:
        sources = rng.choices(range(case.n), k=3)
        trips = [(s, t, 1) for s in set(sources) for t in range(case.n)]
        assert_links_and_vertices(case, partial(harm_to_trips, case, trips), sources=sources)


def test_nearest(cases):
    for case, rng in cases:
        facilities = rng.choices(range(case.n), k=rng.randint(1, 4))
        truth = partial(harm_to_access, case, facilities, [(x, 1) for x in range(case.n)])
        assert_links_and_vertices(case, truth, nearest=facilities)
