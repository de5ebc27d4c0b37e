"""Modelica to FMU, by OpenModelica or by the portable compiler, cached by content."""

from windcosim.build.builder import COMPILERS, BuiltFmu, build_fmu

__all__ = ["COMPILERS", "BuiltFmu", "build_fmu"]
