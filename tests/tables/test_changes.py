"""Rows of closures that slow a link or add one, against a plain search on the changed table."""

import math
import random

import pytest

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._scenarios.files import read_scenarios
from tests.depth import seeds
from tests.readers.meaning import arcs_of, shortest

from .network import ROADS, scenarios


def changed_arcs(graph, closures):
    inner = inner_graph(graph)
    found = read_scenarios(inner, closures).items()
    return {name: arcs_of(fo.Graph(changes.applied(inner))) for name, changes in found}


def apply(row, links, directed):
    """Each link is its ends, its lengths by direction at first, and its lengths now."""
    if "new_u" in row:
        lengths = [row["new_weight"], math.inf if directed else row["new_weight"]]
        links.append(((row["new_u"], row["new_v"]), lengths, lengths))
    for at, (ends, first, now) in enumerate(links[:8]):
        pairs = [ends, ends[::-1]]
        is_whole = row.get("link") == at or (not directed and (row.get("u"), row.get("v")) in pairs)
        for side in 0, 1:
            if (is_whole or pairs[side] == (row.get("u"), row.get("v"))) and first[side] < math.inf:
                now[side] = row.get("new_weight", first[side] * row.get("factor", 1))
                now[side] = now[side] if row.keys() & {"factor", "new_weight"} else math.inf


@pytest.mark.parametrize("directed", [False, True])
def test_random_tables(directed):
    for seed in seeds(40):
        rng = random.Random(seed)
        ends = [tuple(rng.sample(range(4), 2)) for _ in range(8)]
        there = [rng.randint(1, 9) for _ in ends]
        back = [rng.choice([-1, rng.randint(1, 9)]) for _ in ends] if directed else there
        table = dict(zip("uv", zip(*ends, strict=True), strict=True), cost=there, reverse_cost=back)
        options = {"weight": "cost", "directed": directed, "parallel": "keep"}
        graph = fo.as_graph(table, **options, direction=None if directed else False)
        rows, closed = [], rng.sample(range(8), 2)
        for _ in range(6):
            change = rng.choice(
                [{"factor": rng.choice([0.5, 2])}, {"new_weight": rng.randint(0, 9)}]
            )
            u, v = rng.choice(ends)
            choices = [{"link": closed[0]}, {"link": rng.choice(closed), **change}]
            choices += [{"new_u": v, "new_v": u, "new_weight": 3}]
            choices += [{"u": u, "v": v, **change}] * ({u, v} != set(ends[closed[0]]))
            rows.append({"scenario": rng.choice("ab"), **rng.choice(choices)})
        for name, arcs in changed_arcs(graph, rows).items():
            lengths = [[a, b if b > 0 else math.inf] for a, b in zip(there, back, strict=True)]
            links = [(pair, first, [*first]) for pair, first in zip(ends, lengths, strict=True)]
            for row in rows:
                if row["scenario"] == name:
                    apply(row, links, directed)
            both = [(*pair[::step], now[step < 0]) for pair, _, now in links for step in (1, -1)]
            assert arcs == shortest(arc for arc in both if arc[2] < math.inf), seed


def test_links_of_an_unweighted_graph_count_one(csv):
    text = "scenario,link,factor,new_u,new_v / slow,4,2.5,, / new,,,2,4"
    found = changed_arcs(fo.as_graph(ROADS, weight=False), csv(text))
    assert (found["slow"][4, 1], found["slow"][1, 2], found["new"][4, 2]) == (2.5, 1, 1)


def test_an_infinite_weight_closes(roads, csv):
    text = "scenario,link,factor,new_weight / a,1,inf, / b,1,,inf / c,1,, / d,1,1,"
    assert scenarios(roads, csv(text)) == {"a": 15, "b": 15, "c": 15, "d": 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link,factor / 1,2 / 9,2", "line 3: 9 is not a link"),
        ("link,factor / 1,2 / 2,-1", "line 3: the factor is -1, which is negative"),
        ("link,new_weight / 1,slow", "line 2: the new weight is 'slow', not a number"),
        ("link,new_weight / 1,2 / 2,nan", "line 3: the new weight is not a number"),
        ("link,factor,new_weight / 1,2,3", "line 2: .* a factor or a new weight, not both"),
        ("vertex,factor / 1,2", "line 2: a vertex has no weight"),
        ("link,factor / 1,2 / ,2", "line 3: the row names no link"),
        ("u,v,factor / 1,3,2", r"line 2: \(1, 3\) is not an edge"),
        ("new_u,new_v,new_weight / 1,3,2 / 1,3,", "line 3: the new link has no new_weight"),
        ("new_u,new_v / 1,3", "line 2: the new link has no new_weight"),
        ("new_u,new_v,factor / 1,3,2", "line 2: the new link has no new_weight"),
        ("new_u,new_v,new_weight / 1,9,2", "line 2: 9 is not a vertex"),
        ("new_u,new_v,new_weight / 1,,2", "line 2: a vertex is missing"),
        ("link,new_u,new_weight / 1,3,2", "line 1: expected the columns"),
        ("link,new_u,new_v,new_weight / 1,1,3,2", "line 2: a new link takes a row of its own"),
    ],
)
def test_faults_name_their_row(roads, csv, text, message):
    with pytest.raises(fo.FastOracleError, match=message):
        scenarios(roads, csv(text))
