"""The flags of `fastoracle worst-case`."""

from .query import add_flags as add_flags

SUMMARY = "give each trip the one link whose failure costs it most"
NOTES = """\
The trips are a file of queries, as for the command query. The rows come back in
their order, with their 'distance', the 'worst' if any one more link fails, and
that 'link'. It is empty if no single link matters.
"""
EXAMPLES = """\
fastoracle worst-case roads.oracle -s 1 -t 9
fastoracle worst-case roads.oracle trips.csv -o worst.csv
"""
