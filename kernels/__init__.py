"""Compiled kernels. They work on arrays alone, and speak the language of this example.

        s ──1── a ──2── b ──3── c ──4── t        Every edge is 1 long, and s is the source.
        │       │               │                The numbers are ranks.
        │       └── p ──── q ───┤
        └── w ── x ── y ── z ───┘

    vertex      s  a  b  c  t  p  q  w  x  y  z
    turn        0  1  3  6  9  4  7  2  5  8  10
    position    0  1  2  3  4  5  6  7  8  9  10

turn        A vertex's place in the search, and so by distance.
slack       Of an arc x→y: d(x) + length - d(y). q→c has 1. An arc with none is *tight*.
tree        Each vertex hangs from the last one that all its shortest paths pass.
position    A vertex's place in the tree's preorder, with the largest child first. A subtree is a
            range of positions: that of a is 1 to 6.
critical    An edge that is the only tight way into its lower end. No other edge can matter.
chain       The critical edges above a vertex; with vertex failures, the vertices above it too.
rank        A place on a chain, from 1 at the source. The edge b-c has rank 3 for both c and t.
excess      How much farther a vertex is under a failure. For t it is 2, 1, 1 and infinite.
chord       An arc outside the tree, such as q→c. (A *link* is a row of the user's table.)
fork        The lowest common ancestor of the ends of a chord. That of q→c is a.
detour      (vertex, start, excess): whichever rank after `start` fails, the vertex and its subtree
            have at most this excess. By p and q, c has (c, 1, 1); by w to z, it has (c, 0, 2).
offer       A detour that waits for the sweep to keep it, or to drop it as no better than those
            kept. Each chord makes one, from its fork and for its slack.
exit        An arc that leaves a subtree, and passes its detours on: c→q leaves that of b.
profile     Excesses as sorted intervals of ranks. That of c is 2 from rank 1, and 1 from rank 2.
terminal    A vertex whose profile stands for all above it, so that those below stay short. If b
            is one, c's profile merges only its own detours, and a query reads both.
level       A terminal's profile reaches up to the next terminal of a higher level.
pivot       In the shared layout every vertex draws a level, and its pivot is its nearest ancestor
            with a higher one. If t's is b, ranks 3 and 4 are *near* for t, and 1 and 2 are *far*.

The hub layout makes such trees for the graph as a whole:

strand      A path whose inner vertices have two neighbours, such as a-p-q-c. It counts as an edge.
junction    A vertex that lies in no strand and in no hanging tree. The junctions form the *core*.
depth       A junction's place among the separators around it, from 0.
layer       The junctions of some depth or more. The one of just that depth in each component is
            its *hub*, and a virtual source above all hubs makes the layer one tree.

In a query, `source` is an *ordinal*: it counts the sources of the tables, and not vertices.
"""
