"""The way of a result to a file: whole or not at all, as text, Parquet or a GIS layer."""
