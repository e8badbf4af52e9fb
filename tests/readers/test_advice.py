"""Whoever follows a warning gets the network that it promises, and hears it no more."""

import pytest

import fastoracle as fo
from tests.readers.meaning import advice_in, heard, lines
from tests.readers.samples import SAMPLES, WEIGHTED, edges_of


@pytest.mark.parametrize("name", SAMPLES)
def test_unused_weights(read, name):
    text = SAMPLES[name][0]
    options = advice_in(heard(read, text)[1])
    graph = read(text, **options)
    assert sorted((*sorted(edge[:2]), edge[2]) for edge in edges_of(graph)) == WEIGHTED


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("boss,aide / ann,bob / bob,cy", [("ann", "bob"), ("bob", "cy")]),
        ("gene1 gene2 / a b / b c", [("a", "b"), ("b", "c")]),
        ("u,v / u,x", [("u", "x")]),
        ("0 1 2 / 1 0 2 / 2 2 0", [(0, 1)]),
        ("1 2 3 / 2 4 / 3 4 5 6", [(1, 2), (2, 4), (3, 4)]),
        ("1 2 / 2 1 / 2 3", [(1, 2), (2, 1), (2, 3)]),
        ("1 2 / 1 2 / 2 3", [(1, 2), (1, 2), (2, 3)]),
        ("p sp 3 3 / a 1 2 1 / a 2 1 1 / a 3 2 1", [(1, 2), (2, 1), (3, 2)]),
        ("id,u,v / 1,1,2 / Total,2,3", [(1, 2), (2, 3)]),
        ("u,v,parallel_lines / 1,2,2 / 2,3,1", [(1, 2), (1, 2), (2, 3)]),
        ("u,v,line_status / 1,2,on / 2,3,off", [(1, 2)]),
    ],
)
def test_options_that_are_spelled_out(read, text, edges):
    said, options = heard(read, lines(text), weight=False)[1], {"weight": False}
    assert said
    for _ in range(2):
        options |= advice_in(said)
        graph, said = heard(read, lines(text), **options)
    assert (edges_of(graph), said) == (edges, "")


@pytest.mark.parametrize(
    ("text", "advice", "changed", "options"),
    [
        ("4 2 / 1 2 1 / 2 3 1", "start it with #", "# 4 2 / 1 2 1 / 2 3 1", {}),
        (
            "Made,today / source,target / 1,2 / 2,3",
            "title",
            "#Made / source,target / 1,2 / 2,3",
            {},
        ),
        ("id,u,v / 1,1,2 / 2,2,3 / Total,3,5", "remove it", "id,u,v / 1,1,2 / 2,2,3", {}),
        ("a,b,c / 9,1,2 / 9,2,3", "columns= chooses", None, {"columns": ("b", "c")}),
        ("e 1 2 / e 2 3", "counting from 0", None, {"columns": (1, 2)}),
        ("link_id,u,v,nr / 1,1,2,5 / 1,2,3,6", "names another", None, {"link_id": "nr"}),
        ("link_id,u,v / 1,1,2 / 1,2,3", "False takes the numbers", None, {"link_id": False}),
        (
            "u,v,flow_direction / 1,2,down / 3,2,up",
            "name it 'direction' and write 1 for forward, -1 for backward",
            "u,v,direction / 1,2,1 / 3,2,-1",
            {"directed": True},
        ),
        (
            "u,v,status / 1,2,built / 2,3,built / 3,4,closed",
            "name it 'in_service' and write true for in service",
            "u,v,in_service / 1,2,true / 2,3,true / 3,4,false",
            {},
        ),
    ],
)
def test_advice_in_words(read, text, advice, changed, options):
    assert advice in heard(read, lines(text), weight=False)[1]
    assert edges_of(read(lines(changed or text), weight=False, **options)) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(("name", "encoding"), [("Мост", "cp1251"), ("橋、", "cp932")])
def test_ids_in_another_code_page(read, name, encoding):
    data = f"name,u,v\n{name},1,2\n".encode(encoding)
    with pytest.warns(fo.FastOracleWarning, match="encoding="):
        assert read(data).n_edges == 1
    assert read(data, encoding=encoding).links["link"].to_pylist() == [name]
