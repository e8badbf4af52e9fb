"""The shared layout: detours that serve several sources are stored once for each target."""
