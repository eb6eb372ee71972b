"""Results as text, JSON, tables, drawings, plots and the report."""
