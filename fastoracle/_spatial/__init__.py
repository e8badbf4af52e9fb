"""Where a graph lies, and what lies near it."""
