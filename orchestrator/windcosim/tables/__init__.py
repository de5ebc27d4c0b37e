"""One reader for the tables that loggers and spreadsheets write.

`reader` picks a format (`text`, `workbook`, `parquet`), `header` and `labels` find the columns,
and `values` converts their cells with `numbers` and `times`. `timed`, `start`, `series` and `gaps`
make a run's time series of that. `wind`, `demand`, `frequency` and `layout` are the uses. Only
`source`, `clock` and `wind` are imported without a table.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def read_frame(path: str | os.PathLike[str]) -> "pd.DataFrame":
    """Every column of a table under its own label: numbers as floats, and the others as text."""
    from windcosim.tables.frame import whole_table

    return whole_table(Path(path))
