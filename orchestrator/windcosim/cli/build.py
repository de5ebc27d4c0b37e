"""`windcosim build`."""

import re
import shutil
from pathlib import Path

import click

from windcosim.build import COMPILERS, build_fmu
from windcosim.cli import options
from windcosim.core.errors import InputError
from windcosim.host.resources import FMUS
from windcosim.results.files import make_folder, replacing


@click.command()
@click.argument("name", required=False)
@click.option(
    "--compiler",
    type=click.Choice(COMPILERS, case_sensitive=False),
    default="auto",
    help="auto, the default, takes OpenModelica where omc is found.",
)
@click.option("--out", type=options.PATH, default="fmus", help="The folder. [default: fmus]")
def build(name: str | None, compiler: str, out: Path) -> None:
    """Compile Modelica to NAME.fmu.

    NAME is a shipped model, such as nrel5mw, a descriptor's path, or a controller's .mo file.
    Without it, every shipped model is built.
    """
    from windcosim.scenario import load_descriptor
    from windcosim.scenario.fmu_controller import modelica_descriptor

    for source in [name] if name else sorted(FMUS.glob("*.yaml")):
        is_modelica = str(source).lower().endswith(".mo")
        descriptor = modelica_descriptor(Path(source)) if is_modelica else load_descriptor(source)
        if descriptor.model is None:
            raise InputError(f"{source} names a finished FMU and no `model`: nothing to compile.")
        built = build_fmu(
            descriptor.model, descriptor.sources, name=descriptor.name, compiler=compiler
        )
        make_folder(out)
        target = out / (re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", descriptor.name) + ".fmu")
        with replacing(target) as partial:
            shutil.copyfile(built.path, partial)
        click.echo(f"{target}: {descriptor.model}, compiled by {built.compiler}")
