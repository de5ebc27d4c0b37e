"""`windcosim import`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from windcosim.cli import options
from windcosim.cli.display import print_table
from windcosim.core.errors import InputError
from windcosim.core.units import parse_quantity

if TYPE_CHECKING:
    from windcosim.importing.importer import Imported


@click.command("import")
@click.argument("source", type=options.PATH)
@click.option("--out", type=options.PATH, required=True, help="The folder to write to.")
@click.option("--name", help="Of the Modelica package. By default it is the source's.")
@click.option("--rotor-diameter", metavar="METRES", help="For curves. A table needs it.")
@click.option("--hub-height", metavar="METRES", help="For curves. A table needs it.")
@click.option("--rated-power", metavar="POWER", help="Such as 3.4MW. [default: the curve's peak]")
@click.option(
    "--alternative", type=click.IntRange(min=1), help="Which of a windIO farm's layouts, from 1."
)
def import_(
    source: Path,
    out: Path,
    name: str | None,
    rotor_diameter: str | None,
    hub_height: str | None,
    rated_power: str | None,
    alternative: int | None,
) -> None:
    """Make a turbine from OpenFAST files or from curves.

    SOURCE is an OpenFAST .fst deck with a ROSCO controller, a turbine or farm file of FLORIS or
    windIO, or a table of power and thrust coefficient over wind speed. The folder gets a Modelica
    package and its descriptor, turbine.yaml. A farm also gives a scenario, farm.yaml.
    """
    from windcosim.importing.curves import Sizes
    from windcosim.importing.importer import build_design
    from windcosim.importing.modelica import package_names
    from windcosim.importing.output import write_files
    from windcosim.importing.sources import read_source

    sizes = Sizes(
        _quantity("--rotor-diameter", rotor_diameter, "m"),
        _quantity("--hub-height", hub_height, "m"),
        _quantity("--rated-power", rated_power, "W"),
    )
    designs, farm = read_source(source, sizes, alternative)
    names = package_names([name or design.title for design in designs])
    descriptors = ["turbine.yaml"] if len(names) == 1 else [f"turbine_{n}.yaml" for n in names]
    turbines = list(map(build_design, designs, names, descriptors))
    files = {file: text for turbine in turbines for file, text in turbine.files.items()}
    write_files(out, files | ({"farm.yaml": farm.scenario(descriptors)} if farm else {}))

    for turbine, package, descriptor in zip(turbines, names, descriptors, strict=True):
        _describe(turbine, package)
        click.echo(
            f"Wrote {out / f'{package}.mo'}. In a scenario, give `turbine: {out / descriptor}`."
        )
        if turbine.unstable_winds:
            click.echo(f"Warning: {turbine.design.notes.assumed[-1]}", err=True)
    if farm:
        click.echo(f"Wrote {out / 'farm.yaml'}, a scenario with {farm.summary}")


def _quantity(flag: str, text: str | None, unit: str) -> float | None:
    try:
        value = None if text is None else parse_quantity(text, unit)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if value is not None and value <= 0:
        raise InputError(f"{flag} must be positive.")
    return value


def _describe(turbine: Imported, name: str) -> None:
    design = turbine.design
    click.echo(
        f"{name}: {design.fields['ratedPower'] / 1e6:.4g} MW, a rotor of "
        f"{2 * design.fields['rotorRadius']:.5g} m, "
        f"and its hub at {design.fields['hubHeight']:.5g} m."
    )
    for heading, notes in (("Read", design.notes.read), ("Assumed", design.notes.assumed)):
        click.echo(f"{heading}:")
        for note in notes:
            click.echo(f"  - {note}")
    ours, source = turbine.curve, design.source_curve
    click.echo("Steady curve against the source's:")
    columns = (
        (ours.wind, "g"),
        (ours.power / 1e3, "z.1f"),
        (source.power / 1e3, "z.1f"),
        ((ours.power - source.power) / design.fields["ratedPower"], "+z.2%"),
        (ours.thrust_coefficient, "z.3f"),
        (source.thrust_coefficient, "z.3f"),
    )
    cells = [[format(value, style) for value in values] for values, style in columns]
    header = ("wind, m/s", "power, kW", "source", "error, of rated", "Ct", "source")
    print_table([header, *zip(*cells, strict=True)], ">" * len(header))
