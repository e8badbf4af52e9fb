"""Any file or object as columns, and the names by which a column takes a role."""
