"""The portable compiler: Modelica to an FMU with only pip and a C compiler. See compiler.py."""
