"""From the columns of a table to links."""
