"""The manual as a site: `sphinx-build docs build/manual`."""

from sphinx.application import Sphinx

import gomdd

project, release = "gomdd", gomdd.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme, html_title = "furo", "gomdd"
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
suppress_warnings = ["misc.highlighting_failure"]  # there is no highlighter for CSV

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # as written out, the aliases would fill the page
autodoc_default_options = {
    "members": True,
    "imported-members": True,
    "inherited-members": "BaseModel, BaseException, Mapping, dict, tuple",
}


def _without_constructor(_app: object, kind: str, name: str, *_: object) -> tuple[str, None] | None:
    """Queries make the results, so their constructors are no part of the interface."""
    return ("", None) if kind == "class" and not name.endswith("Chart") else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _without_constructor)
