"""Results for people: maps, and files beside the columns and shapes of the input."""
