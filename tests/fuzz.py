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


class Manifest:
    """Each manifest is signed anew, or hardly any would get past its checksum."""

    def __init__(self, folder):
        import fastoracle as fo

        ring = [(v, (v + 1) % 9) for v in range(9)] + [(0, 4), (2, 7), (1, 5)]
        self.stores = [
            fo.build_to(folder / "hubs", ring),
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
    "trips": Trips,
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
