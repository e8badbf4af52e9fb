"""Compiled kernels. They work on arrays alone, and use the terms of this example.

        s ──1── a ──2── b ──3── c ──4── t        Every edge is 1 long, and s is the source.
        │       │               │                The numbers are ranks.
        │       └── p ──── q ───┤
        └── w ── x ── y ── z ───┘

    vertex      s  a  b  c  t  p  q  w  x  y  z
    order       0  1  3  6  9  4  7  2  5  8  10
    position    0  1  2  3  4  5  6  7  8  9  10

order           The settling order of the search, and so by distance.
reduced cost    Of an arc x→y: d(x) + length - d(y). q→c has 1. An arc that has 0 is *tight*.
tree            The dominator tree of the tight arcs: each vertex hangs from the last one that all
                its shortest paths pass.
position        A vertex's place in the tree's preorder, with the largest child first. A subtree is
                a range of positions: that of a is 1 to 6.
critical        An edge that is the only tight arc into its lower end. No other edge can matter.
dominator path  The critical edges above a vertex; with vertex failures, the vertices above it too.
rank            A place on a dominator path, from 1 at the source; not a contraction hierarchy's
                rank. The edge b-c has rank 3 for both c and t.
excess          A replacement distance less the intact one. For t it is 2, 1, 1 and infinite.
non-tree arc    Such as q→c. The lowest common ancestor (LCA) of its ends is a.
detour          (vertex, start, excess): whichever rank after `start` fails, the vertex and its
                subtree have at most this excess. By p and q, c has (c, 1, 1); by w to z, (c, 0, 2).
offer           A tentative detour in the sweep's queue. Each non-tree arc makes one, which starts
                at its LCA and has its reduced cost for the excess.
exit            An arc that leaves a subtree, and passes its detours on: c→q leaves that of b.
profile         Excesses as sorted intervals of ranks. That of c is 2 from rank 1, and 1 from
                rank 2. In memory, each interval is a *cell*.
terminal        A vertex whose profile stands for all above it, so that those below stay short. If b
                is one, c's profile merges only its own detours, and a query reads both.
level           A terminal's profile reaches up to the next terminal of a higher level.
pivot           In the shared layout every vertex draws a level, and its pivot is its nearest
                ancestor with a higher one. If t's is b, ranks 3 and 4 are *near* for t, and
                1 and 2 are *far*.

The hub layout is a hierarchical hub labelling, with such trees for the graph as a whole:

chain           A path whose inner vertices have degree 2, such as a-p-q-c. It is contracted.
junction        A vertex in no chain and in no hanging tree. The junctions form the *core*.
depth           A junction's depth in the elimination tree of a nested dissection, from 0.
layer           The junctions of some depth or more. The one of just that depth in each component is
                its *hub*, and a virtual source above all hubs makes the layer one tree.
label           A junction's distances to the hubs above it: one *entry* for each layer.

A *link* is a row of the user's table, and an *arc* is one direction of it. A *zone* is a vertex at
which routes may only start or end. In a query, `source` is an *ordinal*: it counts the sources of
the tables, and not vertices.
"""
