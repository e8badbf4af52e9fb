"""What a table means for a known graph: vertices, failures, queries and demand."""
