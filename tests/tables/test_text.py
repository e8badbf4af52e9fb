"""Single quotes, guarded formulas, and files that are no text."""

import pytest

import fastoracle as fo
from tests.readers.meaning import lines

TAGS = """'"kV"=>"220", "cables"=>"3"'"""


@pytest.mark.parametrize("delimiter", ",;\t")
def test_single_quotes_around_any_cell(read, delimiter):
    rows = [f"{TAGS},'7',1,2,10,'it''s, here'", *(f",{n},2,3,4," for n in range(8, 300))]
    text = lines(" / ".join(["tags,link_id,bus0,bus1,length,note", *rows]))
    graph = read(text.replace(",", delimiter), "lines.csv", weight=True, parallel="keep")
    assert (graph.links["link"][0].as_py(), graph.weights[0]) == (7, 10)
    assert graph._inner.links.columns["note"][0].as_py() == f"it's{delimiter} here"


def test_apostrophes_that_are_no_quotes(read):
    graph = read(lines("from,to / 's-Hertogenbosch,Dogs' / 'a',b"))
    assert graph.links["u"].to_pylist() == ["'s-Hertogenbosch", "'a'"]


def test_guarded_ids_come_back_as_they_were(tmp_path):
    table = {"link_id": ["=A1", "-L2"], "u": ["=a", "b"], "v": ["b", "@c"], "note": ["+1 lane", ""]}
    graph = first = fo.as_graph(table)
    for name in "once.csv", "twice.csv":
        fo.export(graph, graph.links, tmp_path / name)
        graph = fo.read_graph(tmp_path / name)
        assert graph.links == first.links
    assert (tmp_path / "twice.csv").read_text() == (tmp_path / "once.csv").read_text()


def test_a_binary_file_is_not_blamed_on_its_encoding(read):
    with pytest.raises(ValueError, match=r"is a binary file, of a format that is not read$"):
        read(b"\x89HDF\r\n\x1a\n" + bytes(99), "trips.omx")


@pytest.mark.parametrize("n", [5, 500])
def test_few_and_many_text_labels_are_found_alike(n):
    names = [f"ü{at}" * (1 + at % 4) for at in range(n)]
    graph = fo.Graph.from_edges(names[:-1], names[1:])
    assert graph.links["v"].to_pylist() == names[1:]
    with pytest.raises(KeyError, match=f"row {n}: 'ü' is not a vertex"):
        fo.impact(graph, nearest=[*names, "ü"])
