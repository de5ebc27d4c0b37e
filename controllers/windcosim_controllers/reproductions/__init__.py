"""The published cases that `windcosim reproduce` runs, a module for each paper."""
