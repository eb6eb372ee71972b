"""CSV files and workbooks as grids of cells, with no knowledge of models."""
