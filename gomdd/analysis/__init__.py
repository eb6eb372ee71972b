"""Questions answered from compiled diagrams. Nothing here knows an operator type."""
