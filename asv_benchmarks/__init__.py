"""Benchmarks, run by asv. docs/performance.md has the figures and how to get them."""
