"""What the tables of every layout have in common."""
