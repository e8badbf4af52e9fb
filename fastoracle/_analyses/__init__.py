"""The questions behind the queries, a file each."""
