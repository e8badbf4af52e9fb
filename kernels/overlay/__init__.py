r"""The overlay: any pair under any change, from the cells of a nested dissection.

It is a customizable contraction hierarchy (Dibbelt, Strasser and Wagner 2016) in the multifrontal
form of sparse elimination (Duff and Reid 1983), which keeps the cliques of customizable route
planning (Delling, Goldberg, Pajor and Werneck 2011).

    a ─ b ─ c          [b e]         cell       some vertices that are eliminated together
    │   │   │          /   \         boundary   the ancestors next to a cell's subtree: b and e
    d ─ e ─ f      [a d]   [c f]     front      a cell's own vertices, and then its boundary

A cell's *rows* are the distances between its own vertices and its front, and its *clique* those
within its boundary. Both count only routes whose inner vertices lie in its subtree.
"""
