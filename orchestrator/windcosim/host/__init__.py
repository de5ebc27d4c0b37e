"""The machine that a run is on: its cache, C compiler, signals and installed files."""
