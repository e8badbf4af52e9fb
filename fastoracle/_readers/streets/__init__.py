"""Lines on a map to links: where they meet, and the pieces between their junctions."""
