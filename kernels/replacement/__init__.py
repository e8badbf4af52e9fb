"""From one source to every replacement distance: search, tree, then the detour sweep."""
