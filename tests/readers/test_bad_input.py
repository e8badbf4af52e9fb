"""Bad files get an error that names the place and the cause."""

import contextlib
import gzip
import io
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle import FastOracleError
from fastoracle._base import limits as _limits
from fastoracle._inputs.coordinates import placed_vertices
from fastoracle._inputs.lists import vertices_of
from fastoracle._inputs.queries import read_queries
from tests.depth import seeds

from .samples import NODES, SAMPLES, graphml
from .test_saved_forms import FORMS, zipped

MTX = "%%MatrixMarket matrix coordinate pattern general\n"
TNTP = "<NUMBER OF NODES> {}\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n1 2 ;\n"
HUGE = 10**12
MUTATIONS = 120  # of each file


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no edges"),
        ("# only this\n", "has no edges"),
        ("1\n2\n", "cannot find two columns"),
        ("1 2\n2 3\n3\n", "line 3: a vertex is missing"),
        ("u,v\n1,2\n,3\n", "line 3: a vertex is missing"),
        ("1\t2\t5\n2\t\t5\n3\t4\t5\n", "line 2: a vertex is missing"),
        (",2,5\n1,2,3\n2,3,4\n", "line 1: a vertex is missing"),
        ("1 2\n2 3.5\n", "line 2: the vertex '3.5' is not a whole number"),
        ("1,2\n2,1.23457E+11\n", "line 2: .* has been rounded"),
        ("u,v\na,b\nWashington, DC,c\n", "line 3: expected at most 2 cells"),
        ("a b\nb c\nNew York c\n", "line 3: expected at most 2 cells"),
        ('u,v\na,b\nc,"d\ne,f\n', "line 3: a quote is never closed"),
        ("src,dst\n1,2\nsrc,dst\n2,3\n", "line 3: the header appears again"),
        ("source,target,source\n1,2,3\n", "more than one column is named 'source'"),
        ("source,note,more\n1,2,3\n", "columns= names them"),
        ("# Nodes: 3 Edges: 3\n1 2\n", "line 1: .* cut short .*format='edgelist'"),
        ("% sym\n% 2 3 3\n1 2\n", "line 2: .* cut short"),
        ("% sym\n% 1 3 3\n1 4\n", "line 3: the vertex 4 .* range 1 to 3"),
        ("p sp 2 2\na 1 2 1\n", "line 1: .* declares 2 edges but has 1"),
        ("p tw 2 1\n0 1\n", "line 2: the vertex 0 .* range 1 to 2"),
        ("p tw 2 1\n1 1.5\n", "line 2: the vertex '1.5' is not a whole number"),
        ("p tw 2 1\n1\n", "line 2: the vertex is missing"),
        ("p tw 2 1\n1 2\np tw 2 1\n", "line 3: .* one problem line"),
        ("p tw -2 1\n", "line 1: expected 'p PROBLEM"),
        (MTX + "2 2 2\n1 2\n", "line 2: .* cut short"),
        (MTX + "2 3 1\n1 2\n", "line 2: .* square"),
        (MTX + "2 2 1\n1 3\n", "line 3: the vertex 3"),
        (TNTP.format(2), "line 2: .* declares 2 links but has 1"),
        (TNTP.format(1), "line 4: the vertex 2"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: the vertex 3"),
        ("*Vertices 2\n*Matrix\n0 1\n", "line 2: .* cut short"),
        ("*Vertices 2\n*Edgez\n1 2\n", r"line 2: expected \*Arcs"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: the target '2' is not"),
        ("graph [ node [ id 1 ]\nedge [ source 1 ] ]", "line 2: no target"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: .* declared twice"),
        ("graph [\nnode [ id 1 ]", "line 1: .* cut short"),
        ("graph [ " + "a [ " * 200, "nest deeper than 100"),
        (graphml(NODES)[:-20], "cut short or malformed"),
        (graphml(NODES + '<edge source="1" target="9"/>'), "line 10: the target '9' is not"),
        (graphml("<hyperedge/>"), "line 5: <hyperedge>"),
        (graphml("<a>" * 200), "nest deeper than 100"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "line 1: XML entities"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.xml">]><graphml/>', "line 1: XML entities"),
        ('<!DOCTYPE g SYSTEM "g.dtd"><graphml><graph><node id="&a;"/>', "line 1: .*entity"),
        ('<!DOCTYPE g [%a;]><graphml><graph><node id="&a;"/>', "line 1: XML entities"),
        ("<!DOCTYPE html>\n<html>", "is HTML"),
        ("graph {\na -- b\n}\n", "is Graphviz DOT"),
        ("nodedef>name VARCHAR,label VARCHAR\na,b\n", "is GDF"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "is a Git LFS pointer"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "line 1: this is an adjacency matrix"),
        ("(1, 2)\n(2, 3)\n", "line 1: .* inside brackets"),
        ("3\n0 1\n1 2\n", "line 1: .* line of counts"),
        ("p cnf 3 1\n1 2 0\n", "line 1: 'p cnf' lists sets or clauses"),
        ("p tw 3 1\n1 2 2 3\n", "line 2: expected one edge"),
        ("SECTION Graph\nNodes 2\nEdges 2\nE 1 2 1\n", "line 3: .* cut short"),
        ("SECTION Graph\nNodes 2\nEdges 1\nT 1\n", "line 4: expected 'E U V WEIGHT'"),
        ("*Vertices 3\n1 a\n2 b\n", "line 1: .* cut short"),
        ("*Vertices 3\n*Edges 2\n1 2\n", "line 2: .* cut short"),
        (MTX + "2 1\n", r"line 2: expected 'ROWS COLUMNS ENTRIES'; found \['2', '1'\]"),
        (MTX.replace("matrix ", "vector "), "line 1: expected a banner"),
        ("p tw 400000000 1\n1 2\n", "without an edge are more than the limit"),
        ("% bip\n% 1 9 400000000\n1 2\n", "line 2: .* without an edge are more than the limit"),
        (gzip.compress(gzip.compress(b"1 2\n", mtime=0), mtime=0), "compressed twice"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
        (b"a".ljust(257, b"\0") + b"ustar\0", "tar archive"),
        ('{"nodes": [], "links": []}', "JSON"),
        (b"\x89PNG\r\n\x1a\n\0\0", "NUL byte"),
        (b"a \x81\n", "line 1: .* not UTF-8; encoding="),
        ("1 2\n".encode("utf-16")[:-1], "not utf-16 text"),
        (gzip.compress(b"1 2\n" * 999, mtime=0)[:-9], "damaged or cut short"),
        (zipped("1 2", other="3 4"), "holds 2 files"),
        (b"PAR1\x15 and no more", "not a readable Parquet file"),
        (f"p tw {HUGE} 0\n", "line 1: .* vertices are more than the limit"),
        (f"p tw 2 {HUGE}\n", "line 1: .* edges are more than the limit"),
        (f"*Vertices {HUGE}\n", "line 1: .* more than the limit"),
        (f"% sym\n% 1 {HUGE} {HUGE}\n1 2\n", "line 2: .* more than the limit"),
        (f"{MTX}{HUGE} {HUGE} 0\n", "line 2: .* more than the limit"),
        (TNTP.format(HUGE), "line 1: .* more than the limit"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_bad_files(read, content, message):
    with pytest.raises(FastOracleError, match=f"data.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5 2\n2\n1 3\n2\n", "line 1: .* declares 5 vertices but has 3"),
        ("3 3\n2\n1 3\n2\n", "line 1: .* declares 6 neighbours"),
        ("2 1\n2\n1\n1\n", "line 4: .* declares 2 vertices"),
        ("3 1\n2\n3\n\n", r"line 2: the edge \(1, 2\) is not listed alike"),
        ("2 1 1\n2\n1 5\n", "line 2: a weight .* is missing"),
        ("2 1\n3\n1\n", "line 2: the vertex 3"),
        (f"{HUGE} 1\n2\n1\n", "line 1: .* more than the limit"),
    ],
)
def test_bad_metis(read, content, message):
    with pytest.raises(FastOracleError, match=message):
        read(content, "a.graph")


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("-1", "is -1"),
        ("nan", "is missing or NaN"),
        ("", "is missing or NaN"),
        ("inf", "is inf"),
        ("3 km", "is '3 km', not a number"),
        ("1,234", "is '1,234', where the comma could mark decimals or thousands"),
        (str(2**70), "is 1180591620717411303424; integer weights"),
    ],
)
def test_bad_weights_name_their_edge(read, cell, problem):
    with pytest.raises(FastOracleError, match=rf"line 3: the weight of edge \(2, 3\) {problem}"):
        read(f"u;v;cost\n1;2;1\n2;3;{cell}\n", weight="cost")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 2\n", {"weight": True}, "weight=True finds no weights"),
        ("u,v,key\n1,2,0\n", {"weight": True}, "weight=True finds no weights"),
        (",a,b\n0,1,2\n1,2,3\n", {"weight": True}, "weight=True finds no weights"),
        ("p tw 2 1\n1 2\n", {"weight": True}, "weight=True finds no weights"),
        ("p sp 2 1\na 1 2 3\n", {"weight": "toll"}, "weight=True uses them"),
        ("u,v,km\n1,2,3\n", {"weight": "toll"}, "no column 'toll'; the columns are 'u', 'v', 'km'"),
        ("1 2\n", {"columns": ("a", "b")}, "there is no header"),
        ("1 2\n", {"columns": (0, 0)}, "two different columns"),
        ("1 2\n", {"columns": (0.5, 1)}, "names or positions"),
        ("p tw 2 1\n1 2\n", {"columns": (0, 1)}, "not a table"),
        ("1 2\n", {"format": "dot"}, "not one of edgelist"),
        ("1 2\n", {"encoding": "rot13"}, "unknown encoding"),
        ("2 1 1\n2 4\n1 5\n", {"weight": True, "format": "metis"}, "not listed alike"),
    ],
)
def test_bad_options(read, content, options, message):
    with pytest.raises(FastOracleError, match=message):
        read(content, **options)


def test_bad_paths(tmp_path):
    for path, kind in (tmp_path / "absent", FileNotFoundError), (tmp_path, OSError), (3, TypeError):
        with pytest.raises(kind) as caught:
            fo.read_graph(path)
        assert isinstance(caught.value, FastOracleError)


@pytest.mark.parametrize("form", ["gzip", "xz", "zip"])
def test_the_limit_on_decompression(read, monkeypatch, form):
    monkeypatch.setattr(_limits, "FREELY_UNPACKED_BYTES", 1 << 20)
    with pytest.raises(FastOracleError, match="unpacks to more than the limit"):
        read(FORMS[form]("1 2\n" * 2_000_000))


def test_the_limit_on_lines(read, monkeypatch):
    monkeypatch.setattr(_limits, "MAX_LINE_BYTES", 1 << 20)
    with pytest.raises(FastOracleError, match="line 3: the line, or a quote it opens, runs past"):
        read('u,v\n1,2\n"' + "3,4\n" * 1_000_000)


def mutate(data, generator):
    pieces = [b"", b"\n", b"\r", b" ", b"\t", b",", b";", b'"', b"#", b"%", b"-", b".", b"0", b"9"]
    pieces += [b"\xff", b"\0", b"[", b"]", b"<", b"*", b"&", b"'", b"x", b"1e999", b"9" * 30]
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(data) + 1)
        piece = generator.choice([*pieces, data[generator.randrange(at + 1) :][:20]])
        data = data[:at] + piece + data[at + generator.choice([0, 0, 1, 1, 2, 9, 999]) :]
    return data


def seed_files():
    parquet = io.BytesIO()
    pq.write_table(pa.table({"source": [1, 2], "target": [2, 3], "cost": [1.5, 2]}), parquet)
    files = {name: content.encode() for name, (content, _) in SAMPLES.items()}
    files |= {form: FORMS[form](SAMPLES["header.csv"][0]) for form in list(FORMS)[:6]}
    files["table.parquet"] = parquet.getvalue()
    files["lists.net"] = b'*Vertices 2\n1 a 0 1\n2 "b" 1 1\n*Arcslist\n1 2\n*Matrix\n0 1\n1 0\n'
    files["array.mtx"] = b"%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n"
    files["layers.gr"] = b"p ocr 1 2 2 1\n1\n2\n3\n1 2\n1 3\n"
    files["rows.csv"] = b'"from" "to"\n"1" 1 2\n"2" 2 3\n'
    files["out.bipartite"] = b"% bip\n% 2 2 2\n1 1\n2 1\n"
    files["queries.csv"] = b"source,target,u,v,note\n1,2,2,3,'=a\n1,3,,,\n"
    files["points.csv"] = b"id,lon,lat\n1,0.5,2\n2,3,4\n"
    return files


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize("name", seed_files())
def test_a_mutated_file_is_read_or_refused(save, name):
    generator, original = random.Random(name), seed_files()[name]
    known = fo.Graph.from_edges([1, 2, 3], [2, 3, 4])._inner
    for _ in seeds(MUTATIONS):
        path = save(mutate(original, generator), name)
        with contextlib.suppress(FastOracleError):
            graph = fo.read_graph(path, weight=generator.choice([None, True]))
            assert graph._inner.csr.head.max(initial=0) < max(graph.n_vertices, 1)
        if name.endswith(("csv", "parquet")):
            with contextlib.suppress(FastOracleError):
                assert all(all(q.target < 4) for q in read_queries(path, known, batch_bytes=16))
            with contextlib.suppress(FastOracleError):
                assert all(vertices_of(known, path, "sources") < 4)
            with contextlib.suppress(FastOracleError):
                assert placed_vertices(path, known.labels)[0].shape == (4, 2)


def test_a_zip_of_an_unknown_version_is_refused(save):
    packed = bytearray(seed_files()["zip"])
    packed[packed.index(b"PK\1\2") + 6] = 91
    with pytest.raises(FastOracleError, match="data"):
        fo.read_graph(save(bytes(packed)))


def test_a_bipartite_file_may_have_ids_beyond_64_bits(save):
    graph = fo.read_graph(save(f"% bip\n1 {10**30}\n2 1\n", "out.bipartite"))
    assert graph.labels.tolist() == ["L1", "L2", "R1", f"R{10**30}"]
