"""Tells what kind of file a user has named, and reads the turbines in it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windcosim.core.errors import InputError
from windcosim.documents.files import read_start
from windcosim.documents.limits import DOCUMENT_BYTES
from windcosim.documents.linked import Node
from windcosim.importing.curves import Sizes
from windcosim.importing.design import Design
from windcosim.importing.farm_files import Farm, read_farm
from windcosim.importing.scaling import scaled_design
from windcosim.importing.turbine_files import read_turbine

_DOCUMENTS = (".yaml", ".yml", ".json")
_PARTS_OF_DECKS = (".in", ".fstf")


def read_source(
    path: Path, sizes: Sizes, alternative: int | None
) -> tuple[list[Design], Farm | None]:
    """The types of turbine, and the farm if the file describes one."""
    read_start(path, 0, largest=DOCUMENT_BYTES)
    suffix = path.suffix.lower()
    if suffix in _PARTS_OF_DECKS or "cp_ct_cq" in path.name.lower():
        raise InputError(f"{path} is no turbine by itself. Name the .fst file of its deck.")
    if suffix == ".fst":
        from windcosim.importing.openfast import read_deck

        if sizes != Sizes():
            raise InputError(
                "A deck gives its own diameter, hub height and rating. Leave them out."
            )
        return [read_deck(path)], None
    with _naming(path):
        if suffix not in _DOCUMENTS:
            from windcosim.importing.curve_table import read_curve_table

            return [scaled_design(read_curve_table(path, sizes))], None
        root = Node.read(path)
        farm = read_farm(root, alternative)
        nodes = farm.types if farm else [root]
        if len(nodes) > 1 and sizes != Sizes():
            raise InputError("The farm has several types, so one size cannot be given for all.")
        return [scaled_design(read_turbine(node, sizes)) for node in nodes], farm


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if path.name in str(error):
            raise
        raise InputError(f"{path}: {error}") from None
