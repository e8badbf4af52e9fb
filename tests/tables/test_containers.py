"""Every container serves for every kind of table, under every name of its columns."""

import gzip
import itertools
import json

import geopandas as gpd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyogrio
import pytest

import fastoracle as fo

from .network import ROADS, answers, coordinates, increases, scenarios, zones

pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered", "ignore:Column names longer")


def geojson(frame, path):
    rows = frame.to_dict("records")
    features = [{"type": "Feature", "properties": row, "geometry": None} for row in rows]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def workbook(frame, path):
    frame.to_excel(path, index=False, startrow=2)


def layer(frame, path):
    gpd.GeoDataFrame(frame, geometry=[None] * len(frame), crs=4326).to_file(path)


FILES = {
    ".csv": lambda frame, path: frame.to_csv(path, index=False),
    ".txt": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    ".tsv.gz": lambda frame, path: path.write_bytes(
        gzip.compress(frame.to_csv(sep="\t", index=False).encode())
    ),
    ".parquet": pd.DataFrame.to_parquet,
    ".feather": pd.DataFrame.to_feather,
    ".xlsx": workbook,
    ".gpkg": pyogrio.write_dataframe,
    ".shp": layer,
    ".geojson": geojson,
}
OBJECTS = {
    "pandas": lambda frame: frame,
    "pandas with an index": lambda frame: frame.set_index(frame.columns[0]),
    "pandas, filtered": lambda frame: frame.set_axis(frame.index * 3 + 7),
    "polars": pl.from_pandas,
    "arrow": pa.table,
    "arrow batch": pa.RecordBatch.from_pandas,
    "dict": lambda frame: frame.to_dict("list"),
    "dict of series": lambda frame: frame.to_dict("series"),
    "record array": lambda frame: frame.to_records(index=False),
    "list of dicts": lambda frame: frame.to_dict("records"),
}
VERTEX = "node_id vertex Node NodeID vertex_id node_no"
FAILED = f"{VERTEX} closed_node"
TRIP = "origin,destination source,target from,to o,d src,dst orig,dest from_node,to_node"
EDGE = "u,v avoid_u,avoid_v failed_from,failed_to"
LINK = "link link_id Link edge_id avoid_link"
AXES = "x,y lon,lat lng,lat X_COORD,Y_COORD easting,northing stop_lon,stop_lat"


def links(roads, table):
    is_file = hasattr(table, "suffix")
    graph = (fo.read_graph if is_file else fo.as_graph)(table, weight="min")
    return graph.links.to_pydict(), graph.weights.tolist()


# The names of each group of columns, the rows, the way in, and what must come out.
KINDS = {
    "links": (
        ["link_id id", "from,to u,v a_node,b_node", "min"],
        list(zip(*ROADS.values(), strict=True)),
        links,
        ({"link": ROADS["id"], "u": ROADS["from"], "v": ROADS["to"]}, [5, 30, 5, 5]),
    ),
    "sources": (
        ["id", f"{VERTEX} source", "beds"],
        [(1, 4, 2)],
        lambda roads, table: fo.build(roads, table, layout="separate").sources.tolist(),
        [4],
    ),
    "facilities": (
        ["id", f"{VERTEX} source", "beds"],
        [(1, 4, 2)],
        lambda roads, table: increases(roads, nearest=table),
        [15, 40, 75, 0],
    ),
    "zones": (
        ["id", VERTEX, "is_centroid is_zone centroid"],
        [(1, 4, 0), (2, 3, 1)],
        lambda roads, table: zones(table),
        [3],
    ),
    "nodes": (
        ["id", VERTEX, "zone_id taz zone"],
        [(1, 4, 8), (2, 1, 7)],
        lambda roads, table: increases(roads, demand=[(7, 8, 2)], nodes=table),
        [30, 30, 30, 0],
    ),
    "coordinates": (
        ["id", VERTEX, AXES],
        [(1, 4, 8.5, 50.5), (2, 3, 9.5, 51.5)],
        lambda roads, table: coordinates(table),
        [[9.5, 51.5], [8.5, 50.5]],
    ),
    "trips": (
        ["trip_id", TRIP, "volume trips flow cars"],
        [(3, 1, 4, 2.5)],
        lambda roads, table: increases(roads, demand=table),
        [37.5, 37.5, 37.5, 0],
    ),
    "people": (
        ["id", VERTEX, "population volume households"],
        [(3, 1, 2.5)],
        lambda roads, table: increases(roads, demand=table, nearest=[4]),
        [37.5, 37.5, 37.5, 0],
    ),
    "closed links": (
        ["id", "scenario case srlg", LINK],
        [(1, "a", 4), (2, "b", 2)],
        scenarios,
        {"a": 0, "b": 15},
    ),
    "closed edges": (
        ["scenario event", f"{EDGE} from,to source,target"],
        [("a", 4, 1), ("b", 2, 3)],
        scenarios,
        {"a": 0, "b": 15},
    ),
    "closed vertices": (["id", "scenario", FAILED], [(1, "a", 3)], scenarios, {"a": 15}),
    "slowed links": (["scenario", LINK, "factor"], [("a", 2, 1.5)], scenarios, {"a": 2.5}),
    "without": (
        [LINK, "days"],
        [(4, 1)],
        lambda roads, table: fo.build(roads, [1]).without(links=table).distance(1, 4),
        15,
    ),
}
QUERIES = {
    "link": (["id", TRIP, LINK], [(3, 1, 4, 4), (4, 1, 4, 2)]),
    "edge": (["source,target origin,destination", EDGE], [(1, 4, 4, 1), (1, 4, 2, 3)]),
    "vertex": (["source,target s,t", FAILED], [(1, 2, 3), (1, 4, 3)]),
}


def tables(groups, rows, container, folder):
    """Yield a table for each name of each group. GDAL is slow, and gets two of them."""
    choices = [group.split() for group in groups]
    count = 2 if container in (".xlsx", ".gpkg", ".shp", ".geojson") else max(map(len, choices))
    headers = zip(*map(itertools.cycle, choices), strict=False)
    for at, header in enumerate(itertools.islice(headers, count)):
        frame = pd.DataFrame(rows, columns=",".join(header).split(","))
        if container in OBJECTS:
            yield header, OBJECTS[container](frame)
        else:
            FILES[container](frame, path := folder / f"table{at}{container}")
            yield header, path


@pytest.mark.parametrize("container", [*FILES, *OBJECTS])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind(kind, container, roads, tmp_path):
    groups, rows, outcome, expected = KINDS[kind]
    for header, table in tables(groups, rows, container, tmp_path):
        assert outcome(roads, table) == expected, header


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    graph, path = fo.as_graph(ROADS, weight="min"), tmp_path_factory.mktemp("tables") / "oracle"
    return fo.build_to(path, graph, [1], layout="separate", vertex_failures=True)


@pytest.mark.parametrize("container", FILES)
@pytest.mark.parametrize("failure", QUERIES)
def test_queries(failure, container, store, tmp_path, capsys):
    for header, path in tables(*QUERIES[failure], container, tmp_path):
        assert answers(store, path) == [5 if failure == "vertex" else 15, 30], header
        assert "warning" not in capsys.readouterr().err
