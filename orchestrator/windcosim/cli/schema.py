"""`windcosim schema`"""

import click


@click.command()
@click.argument(
    "kind", default="scenario", type=click.Choice(["scenario", "descriptor"], case_sensitive=False)
)
def schema(kind: str) -> None:
    """Print the JSON Schema of scenarios or of descriptors, for an editor."""
    from windcosim.scenario.schema import json_schema

    click.echo(json_schema(kind), nl=False)
