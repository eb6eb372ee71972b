"""Models as tables. Every kind of model shares the reading of headers, rows and cells."""
