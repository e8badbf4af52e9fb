"""The shared layout: hard detours are stored once per target, for all sources together."""
