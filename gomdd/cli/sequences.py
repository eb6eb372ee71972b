"""The commands for event trees and alignments."""

from typing import Annotated, Any, cast

from gomdd.analysis.alignments import Alignments
from gomdd.analysis.sequences import Sequences
from gomdd.chart import Chart, FlatChart, flat_go_chart_of
from gomdd.cli.answers import Delivery, Destination
from gomdd.cli.app import command
from gomdd.cli.options import Changes, Level, Limiting, Output, Source, option, require_chart
from gomdd.systems.sequences import flat_alignments, flat_sequences


@command("plant.toml", "trees.xml systems.xml --time 24 --csv")
def sequences(
    source: Source,
    limiting: Limiting,
    changes: Changes,
    destination: Destination,
    alignment: Annotated[
        str | None, option("--alignment", "NAME", "Whose phases to average. Default: the first.")
    ] = None,
) -> None:
    """The probability and frequency of each sequence and end state."""
    flat = _changed_chart(source, changes)
    delivery = Delivery(source, changes, destination)
    found = flat_sequences(flat, None, alignment, limiting.solver, limiting.limits)
    first, *others = found.tables()
    delivery.show(first)
    for table in others:
        delivery.show(table, is_aside=True)
    source.notes.extend(found.notes)
    delivery.deliver(_sequences_form(found))


@command("plant.toml", "tree.xml --output top --json")
def alignments(
    source: Source,
    limiting: Limiting,
    changes: Changes,
    destination: Destination,
    output: Output = None,
    level: Level = None,
) -> None:
    """Failure in each phase of each alignment, and its mean."""
    flat = _changed_chart(source, changes)
    delivery = Delivery(source, changes, destination)
    found = flat_alignments(flat, output, None, level, limiting.solver, limiting.limits)
    delivery.show(found.table())
    delivery.deliver(_alignments_form(found))


def _changed_chart(source: Source, changes: Changes) -> FlatChart:
    return changes.applied_to_chart(flat_go_chart_of(cast(Chart, require_chart(source))))


def show_scenarios(flat: FlatChart, limiting: Limiting, delivery: Delivery) -> dict[str, Any]:
    """For a general command: shows the sequences and phases, if any, and returns their JSON."""
    data: dict[str, Any] = {}
    if flat.event_trees:
        found = flat_sequences(flat, None, None, limiting.solver, limiting.limits)
        data |= _sequences_form(found)
        for table in found.tables():
            delivery.show(table)
    if flat.alignments and flat.outputs:
        by_phase = flat_alignments(flat, None, None, None, limiting.solver, limiting.limits)
        data |= _alignments_form(by_phase)
        delivery.show(by_phase.table())
    return data


def _sequences_form(found: Sequences) -> dict[str, Any]:
    return {
        "sequences": [
            {"initiating_event": event, "sequence": sequence, **row._asdict()}
            for (event, sequence), row in found.items()
        ],
        "end_states": [{"end_state": n, **row._asdict()} for n, row in found.end_states.items()],
        **({"phases": _phases_form(found)} if found.phases else {}),
    }


def _phases_form(found: Sequences) -> list[dict[str, Any]]:
    return [{"phase": name, **_sequences_form(result)} for name, result in found.phases.items()]


def _alignments_form(found: Alignments) -> dict[str, Any]:
    return {
        "alignments": [
            {"alignment": alignment, "output": output, **row._asdict()}
            for (alignment, output), row in found.items()
        ]
    }
