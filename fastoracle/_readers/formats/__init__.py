"""A module for each format of graph file, and the checks that tell them apart."""
