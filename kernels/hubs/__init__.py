"""The hub layout: hierarchical hub (2-hop) labels whose entries survive one failure.

Hub labels are due to Cohen, Halperin, Kaplan and Zwick (2003). Ours follow a nested dissection, and
each entry is a distance within the hub's own part of it, as in Dual-Hierarchy Labelling (arXiv
2506.18013) and Stable Tree Labelling (arXiv 2501.17379). Those repair their labels when a weight
changes. Here each entry has a profile of the separate layout, which answers for any one failure.
"""
