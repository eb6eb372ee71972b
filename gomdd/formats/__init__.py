"""Files to models and back. The ending of a file's name chooses its format."""

from gomdd.formats.files import ending
from gomdd.formats.loading import load
from gomdd.formats.models import Loadable
from gomdd.formats.saving import save
from gomdd.formats.starters import example

__all__ = ["Loadable", "ending", "example", "load", "save"]
