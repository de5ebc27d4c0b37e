"""Turns a user's description of a turbine into a Modelica package and a descriptor.

`openfast` reads a deck, with `structure`, `rosco` and `rotor_table`. `turbine_files` and
`curve_table` read steady curves, to which `scaling` fits a reference turbine. Either way gives a
`Design`, which `modelica` writes and `importer` builds and checks.
"""
