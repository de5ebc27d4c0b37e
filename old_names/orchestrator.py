"""The earlier name of `windcosim`."""

from windcosim_old_names import stand_in

if __name__ == "__main__":
    from windcosim.cli import main

    main()
else:
    stand_in(__name__, "windcosim")
