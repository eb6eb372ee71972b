"""Which files a model was read from, for messages and for the record in results."""

from collections.abc import Sequence

from gomdd.chart.chart import BaseChart
from gomdd.systems.function import StructureFunction


def files_of(model: BaseChart | StructureFunction) -> dict[str, str]:
    """Each file with its SHA-256. A chart that has been edited since has none."""
    return model._files


def source_of(model: BaseChart | StructureFunction) -> str | None:
    """What errors call the model's file."""
    return model._source if isinstance(model, BaseChart) else None


def notes_of(model: BaseChart | StructureFunction) -> Sequence[str]:
    """What was assumed in reading the files."""
    return model._notes


def set_origin(
    model: BaseChart | StructureFunction,
    source: str,
    files: dict[str, str],
    notes: Sequence[str] = (),
) -> None:
    if isinstance(model, BaseChart):
        model._source = source
    model._files, model._notes = files, tuple(notes)
