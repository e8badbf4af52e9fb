"""Where trips go, and how their flows shift when links fail or change."""
