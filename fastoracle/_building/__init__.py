"""Builds: in memory, straight to disk, and on Dask."""
