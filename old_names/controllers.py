"""The earlier name of the package that holds the shipped controllers."""

from windcosim_old_names import stand_in

stand_in(__name__, "windcosim_controllers")
