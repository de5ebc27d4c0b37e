"""Every picture, as Plotly figures of plain tables."""
