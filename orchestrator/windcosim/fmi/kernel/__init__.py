"""The native kernel: C that steps a group of instances, and its Python side."""
