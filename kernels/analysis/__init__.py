"""The questions behind the queries: routes, the impact of each edge, and a sparse subgraph."""
