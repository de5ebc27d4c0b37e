"""The release, as results and FMUs state it."""

VERSION = "0.1.0"
