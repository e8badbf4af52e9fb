"""Fuzz our own parsers: `python -m tests.fuzz gml -max_total_time=120`, with the extra `fuzz`.

Any input may be refused with a `FastOracleError`. Nothing else may be raised, and no kernel may
leave its arrays. Flags go to libFuzzer, and a file that it has saved replays that input.
"""

import hashlib
import importlib
import io
import json
import os
import pkgutil
import random
import re
import sys
import tempfile
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path

from tests.readers.samples import SAMPLES

# The package is imported on use, after `main` has turned on bounds checks and coverage.

ALPHABET = b'\n\r \t,;"#%-019a\xff\xc3'
WORDS = [
    *("*Vertices", "*Arcs", "*Edges", "*Arcslist", "*Edgeslist", "*Matrix", "*Network", "*Vector"),
    *("graph", "node", "edge", "directed", "label", "graphics", "&#x", "&amp;", "Origin"),
    *("<NUMBER OF ZONES>", "<FIRST THRU NODE>", "<TOTAL OD FLOW>", "link_id", "oneway", "length"),
    *(
        "scenario",
        "link",
        "link2",
        "vertex",
        "factor",
        "new_u",
        "new_weight",
        "id",
        "x",
        "geometry",
    ),
    *("0", "-0", "-1", "1.0", "0.5", "1e308", "1e999", "nan", "inf", "true", "false", "null", "[]"),
    *(str(number) for number in (2**32, 2**53 + 1, 2**63 - 1, -(2**63), 2**63, 10**30)),
]
TOKEN = re.compile(rb"[-\w.]+")


def rows_of(data, delimiter, size):
    from fastoracle._tabular.text import TextFile
    from fastoracle._tabular.unpack import Input

    with ExitStack() as stack:
        file, found = TextFile(Input("fuzz", io.BytesIO(data), stack)), []
        for rows in file.blocks(delimiter, size=size):
            lines = [rows.as_line(row) for row in range(len(rows))]
            firsts = rows.column(0, decode=False).tolist()
            if firsts and isinstance(firsts[0], int):
                assert list(map(str, firsts)) == [line.cells[0] for line in lines]
            found += lines
        return found


class Tokenizer:
    """The rows are the same wherever blocks end. Bytes stand for those that mean something."""

    def __init__(self, _):
        self.seeds = [bytes(range(40)), bytes(range(0, 250, 7))]

    def __call__(self, data):
        text = bytes(ALPHABET[byte % len(ALPHABET)] for byte in data[1:])
        choice = sum(data[:1])
        delimiter, size = ", \t;"[choice % 4], 1 + choice // 4
        assert rows_of(text, delimiter, size) == rows_of(text, delimiter, 1 << 20)


class Reader:
    def __init__(self, folder, format, *seeds):
        self.path, self.format = folder / "input", format
        self.seeds = [seed.encode() for seed in seeds]

    def __call__(self, data):
        import fastoracle as fo

        self.path.write_bytes(data)
        choice = sum(data)
        options = {"weight": [None, True][choice % 2], "directed": choice % 4 > 1}
        graph = fo.read_graph(self.path, format=self.format, **options)
        assert graph._inner.csr.head.max(initial=0) < max(graph.n_vertices, 1)
        assert graph.weights is None or all(graph.weights >= 0)


class Trips:
    def __init__(self, folder):
        import fastoracle as fo

        self.path, self.graph = folder / "input", fo.as_graph([(1, 2), (2, 3), (3, 4)])._inner
        top = b"<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 9.5\n<END OF METADATA>\n\n"
        self.seeds = [
            top + b"Origin 1\n 2 : 4.5; 3 : 0;\n~ note\nOrigin 3\n1:5;\n",
            b"origin,destination,volume\n1,2,3\n2,4,0.5\n",
            b",1,2\n1,0,5\n2,1.5,0\n",
        ]

    def __call__(self, data):
        from fastoracle._inputs.demand import Demand

        self.path.write_bytes(data)
        origins, destinations, volumes = Demand(self.path).between_pairs(self.graph)
        assert {*origins.tolist(), *destinations.tolist()} <= {0, 1, 2, 3}
        assert all(0 <= volume < float("inf") for volume in volumes)


class Tables:
    """Tables beside a network whose links have ids, parallels and directions."""

    def __init__(self, folder, *seeds):
        import fastoracle as fo

        roads = {"id": [1, 2, 3, 4], "u": [1, 2, 2, 3], "v": [2, 3, 3, 4], "km": [1, 2, 3, 0.5]}
        places = {"vertex": [1, 2, 3, 4], "lon": [8, 8, 9, 9], "lat": [50, 51, 51, 50]}
        options = {"weight": "km", "directed": True, "parallel": "keep", "coordinates": places}
        self.graph = fo.as_graph(roads | {"oneway": [0, 1, 0, 1]}, **options)._inner
        self.path, self.seeds = folder / "input", [seed.encode() for seed in seeds]

    def __call__(self, data):
        self.path.write_bytes(data)
        self.check()


class Closures(Tables):
    def check(self):
        from fastoracle._scenarios.files import read_scenarios

        for changes in read_scenarios(self.graph, self.path).values():
            changed = changes.applied(self.graph)
            assert changed.csr.head.max(initial=0) < 4
            assert all(changed.csr.weight >= 0)


class Queries(Tables):
    def check(self):
        from fastoracle._inputs.queries import read_queries

        for batch in read_queries(self.path, self.graph, batch_bytes=32):
            assert {*batch.source.tolist(), *batch.target.tolist()} <= {0, 1, 2, 3}
            assert all(len(part) == len(batch.table) for part in batch.failures)


class Places(Tables):
    """Each option that takes a table of vertices or points gets the same one."""

    def check(self):
        from fastoracle import FastOracleError
        from fastoracle._inputs.coordinates import placed_vertices
        from fastoracle._inputs.demand import Demand
        from fastoracle._inputs.lists import vertices_of
        from fastoracle._inputs.zones import read_zones

        graph, path = self.graph, self.path
        for vertices in (
            lambda: vertices_of(graph, path, "nearest"),
            lambda: read_zones(path, graph.labels, None),
            lambda: Demand(path).rows(graph).vertices,
            lambda: Demand([(7, 8, 1)], path).between_pairs(graph)[0],
            lambda: placed_vertices(path, graph.labels)[0][:, 0].nonzero()[0],
        ):
            with suppress(FastOracleError):
                assert all(vertices() < 4)


class Manifest:
    """Each manifest is signed anew, or hardly any would get past its checksum."""

    def __init__(self, folder):
        import fastoracle as fo

        ring = [(v, (v + 1) % 9) for v in range(9)] + [(0, 4), (2, 7), (1, 5)]
        self.stores = [
            fo.build_to(folder / "hubs", ring),
            fo.build_to(folder / "overlay", ring, layout="overlay"),
            fo.build_to(folder / "separate", ring, [0, 3], layout="separate"),
            fo.build_to(folder / "shared", ring, [0, 3], layout="shared"),
        ]
        self.seeds = [(store / "manifest.json").read_bytes() for store in self.stores]

    def __call__(self, data):
        import fastoracle as fo

        named = (store for store in self.stores if f'"{store.name}"'.encode() in data)
        store = next(named, self.stores[0])
        (store / "manifest.json").write_bytes(signed(data))
        oracle = fo.load(store)
        assert all(oracle.distance(oracle.sources[0], range(9), avoid_edge=(0, 1)) >= 0)


def signed(data):
    with suppress(ValueError, AttributeError, RecursionError):
        fields = {name: value for name, value in json.loads(data).items() if name != "checksum"}
        text = json.dumps(fields, sort_keys=True, separators=(",", ":"))
        return json.dumps(fields | {"checksum": hashlib.sha256(text.encode()).hexdigest()}).encode()
    return data


def reader(format, *seeds):
    return lambda folder: Reader(folder, format, *seeds)


TARGETS = {
    "tokenizer": Tokenizer,
    "any": reader(None, *(content for content, _ in SAMPLES.values())),
    "gml": reader(
        "gml",
        SAMPLES["graph.gml"][0],
        'graph [ directed 1 node [ id 01 label "a&amp;\\"b" graphics [ x 1 y 2.5 ] ]\n'
        'node [ id 2 label "c" ] edge [ source 1 target 2 directed 0 weight 1e3 ] ]',
    ),
    "pajek": reader(
        "pajek",
        SAMPLES["pajek.net"][0],
        'A title\n*Vertices 2\n1 a 0 1\n2 "b" 1 1\n*Arcslist\n1 -2\n*Matrix\n0 1 0\n1 0 0\n',
        '*Network n\n*Vertices 3 1\n*Matrix\n1 2\n*Arcs :2 "r"\n2: 1 2 3\n*Vector\n*Vertices 1\n',
    ),
    "tntp": reader(
        "tntp",
        SAMPLES["net.tntp"][0],
        "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n" + SAMPLES["net.tntp"][0],
    ),
    "csv": reader("csv", "id,u,v,length,tags\n7,1,2,10,'a, \"b\"'\n'=8,2,3,1,\n"),
    "trips": Trips,
    "closures": lambda folder: Closures(
        folder,
        "scenario,link,factor,new_weight,closed\na,1,2,,1\na,2,,0.5,1\nb,3,,,0\n",
        "u,v,key,vertex,new_u,new_v,new_weight\n2,3,1,,,,\n,,,4,,,\n,,,,1,4,2\n",
        'srlg,factor,wkt\na,2,"SRID=4326;POLYGON ((7 49, 8.5 49, 8.5 52, 7 49))"\n',
    ),
    "queries": lambda folder: Queries(
        folder, "source,target,u,v,link\n1,4,2,3,2\n1,2,,,\n", "o_zone_id;d_zone_id;node\n1;4;2\n"
    ),
    "places": lambda folder: Places(
        folder,
        "id,node_id,zone_id,is_centroid,x,y,population\n1,4,7,1,9,50,2\n2,1,8,0,8,50,3\n",
        "name,lat,lon\nmill,50,8.1\n",
        "node,geometry\n1,SRID=4326;POINT (8 50)\n",
        "# depots\n1\n4\n",
    ),
    "manifest": Manifest,
}


def attempt(target, data):
    from fastoracle import FastOracleError, FastOracleWarning

    with suppress(FastOracleError), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # numpy's, of an overflow or a bad cast
        warnings.simplefilter("ignore", FastOracleWarning)
        target(data)


def with_another_token(data, rng):
    """Swap a word or a number as a whole, which changes to single bytes seldom do."""
    tokens = list(TOKEN.finditer(data))
    if not tokens:
        return data
    old = rng.choice(tokens)
    new = rng.choice([rng.choice(tokens)[0], rng.choice(WORDS).encode()])
    return data[: old.start()] + new + data[old.end() :]


def main(name=None, *flags):
    if name not in TARGETS:
        sys.exit(f"Name one of: {', '.join(TARGETS)}")
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    import atheris

    with atheris.instrument_imports(include=["fastoracle"], enable_loader_override=False):
        import fastoracle

        for module in pkgutil.walk_packages(fastoracle.__path__, "fastoracle."):
            if module.name.split(".")[1] in ("_inputs", "_readers", "_store", "_tabular"):
                importlib.import_module(module.name)
    fastoracle._base.limits.MAX_UNLINKED_VERTICES = 1000  # millions would only slow the search

    folder = Path(tempfile.mkdtemp(prefix="fuzz-"))
    target, corpus = TARGETS[name](folder), folder / "corpus"
    corpus.mkdir()
    for number, seed in enumerate(target.seeds):
        (corpus / str(number)).write_bytes(seed)
        attempt(target, seed)  # compiles, which the time limit should not count
    (folder / "words").write_text("".join(f'"{word}"\n' for word in WORDS))
    defaults = [f"-dict={folder}/words", f"-artifact_prefix={folder}/", "-max_len=2048"]
    inputs = [] if any(not flag.startswith("-") for flag in flags) else [str(corpus)]

    def mutate(data, most, seed):
        if seed % 2:
            return with_another_token(data, random.Random(seed))[:most]
        return atheris.Mutate(data, most)

    arguments = [name, *defaults, *flags, *inputs]
    atheris.Setup(arguments, lambda data: attempt(target, data), custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
