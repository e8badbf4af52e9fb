"""One small graph in every format: a triangle with a tail, and vertex 5 where it can be alone."""

EDGES = [(1, 2), (1, 3), (2, 3), (3, 4)]
WEIGHTED = [(1, 2, 7), (1, 3, 2), (2, 3, 1), (3, 4, 5)]


def rows(form):
    return "".join(form.format(*edge) + "\n" for edge in WEIGHTED)


def graphml(body, default="undirected"):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="d0" for="edge" attr.name="weight" attr.type="int"/>\n'
        f'<graph edgedefault="{default}">\n{body}</graph>\n</graphml>\n'
    )


NODES = "".join(f'<node id="{node}"/>\n' for node in range(1, 6))

# File name: content, and the number of vertices.
SAMPLES = {
    "plain.txt": (rows("{} {} {}"), 4),
    "snap.txt": ("# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\tCost\n" + rows("{}\t{}\t{}"), 4),
    "out.konect": ("% sym posweighted\n% 4 5 5\n" + rows("{} {} {} 1262304000"), 5),
    "networkx.edgelist": (rows("{} {} {{'name': 'a, b', 'weight': {}}}"), 4),
    "bare.csv": (rows("{},{},{}"), 4),
    "header.csv": ("source,target,weight\n" + rows("{},{},{}"), 4),
    "gephi.csv": ("Source,Target,Type,Id,Label,Weight\n" + rows("{},{},Undirected,0,,{}.0"), 4),
    "osmnx.csv": ("u,v,key,from,to,length\n" + rows("{},{},0,8,9,{}"), 4),
    "pandas.csv": (",foo,bar,cost\n" + rows("0,{},{},{}"), 4),
    "header.tsv": ("node 1\tnode 2\tLength (km)\n" + rows("{}\t{}\t{}"), 4),
    "dimacs.gr": ("c roads\np sp 5 4\n" + rows("a {} {} {}"), 5),
    "dimacs.col": ("c colours\np edge 5 4\nn 1 3\n" + rows("e {} {} {}"), 5),
    "pace.gr": ("p tw 5 4\nc between\n" + rows("{} {} {}"), 5),
    "steiner.gr": (
        "SECTION Graph\nNodes 5\nEdges 4\n"
        + rows("E {} {} {}")
        + "END\n\nSECTION Terminals\nTerminals 1\nT 1\nEND\n\nEOF\n",
        5,
    ),
    "metis.graph": ("% top\n5 4 1\n2 7 3 2\n1 7 3 1\n% between\n1 2 2 1 4 5\n3 5\n\n", 5),
    "matrix.mtx": (
        "%%MatrixMarket matrix coordinate integer symmetric\n% note\n5 5 4\n" + rows("{1} {0} {2}"),
        5,
    ),
    "net.tntp": (
        "<NUMBER OF NODES> 5\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n\n"
        "~\tInit node\tTerm node\tCapacity\tLength\t;\n" + rows("\t{}\t{}\t900.5\t{};"),
        5,
    ),
    "graph.graphml": (
        graphml(NODES + rows('<edge source="{}" target="{}"><data key="d0"> {} </data></edge>')),
        5,
    ),
    "graph.gml": (
        'Creator "a [program]"\n# note\ngraph [\n'
        + "".join(f"node[id {node}]\n" for node in range(1, 6))
        + rows("edge [ source {} target {} value {} graphics [ width 2 ] ]")
        + "]\n",
        5,
    ),
    "pajek.net": (
        '% note\n*Vertices 5\n1 "only name"\n*Arcs\n*Edges\n' + rows("{} {} {} c Red"),
        5,
    ),
}


def edges_of(graph):
    """List the edges of a graph in order, with their weights if it has any."""
    columns = [*graph.edges(), *([] if graph.weights is None else [graph.weights])]
    return list(zip(*(column.tolist() for column in columns), strict=True))
