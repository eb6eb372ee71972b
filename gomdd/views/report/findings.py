"""Puts together the opening section and the chapter of each output."""

import dataclasses
from collections.abc import Sequence

from gomdd.analysis.tables import Cell, Table
from gomdd.chart.flow import FlowChart
from gomdd.formats import Loadable
from gomdd.systems.compiling import compile_each
from gomdd.systems.flow import FlowSystem
from gomdd.systems.model import Model, numbering_of
from gomdd.systems.system import System
from gomdd.views import summary
from gomdd.views.report.draft import Draft
from gomdd.views.report.importance import add_importance
from gomdd.views.report.measures import VALUE_COLUMNS
from gomdd.views.report.output import Output
from gomdd.views.report.over_time import add_over_time, add_uncertainty
from gomdd.views.report.parts import Card, Cards, Columns, Heading, Part, Rows
from gomdd.views.report.sets import add_sets, single_points

MOST_DETAILED = 12  # outputs
MOST_IN_OPENING = 2
_MOST_SINGLE_POINTS = 6  # in the opening; the output's chapter has the rest


def output_of(draft: Draft, model: Model, title: str = "") -> Output:
    """With its probabilities. They are the one part that may not be left out."""
    output = Output(draft, model, title or summary.heading(model), model.probabilities().table())
    numbering, (met, missed) = numbering_of(model), output.chances()
    flat = summary.chart_behind(model)
    is_tree = flat is not None and flat.header.notation == "fault_tree"
    failing, working = "That the output fails.", "That the output works."
    if numbering.worst > 2:
        level = numbering.title(numbering.flip(output.level))
        failing, working = f"That it does not meet {level}.", f"That it meets {level}."
    elif is_tree:
        failing, working = "That the top event occurs.", "That it does not."
    output.cards = [
        Card("Probability of failure", missed, failing),
        Card("Availability", met, working),
    ]
    if isinstance(model, System) and output.probabilities.rows[0][0] == 0:
        early = output.probabilities.rows[0][2]
        output.cards.append(Card("Premature output", early, "That it comes too soon, at value 0."))
    if isinstance(model, FlowSystem):
        output.cards = [
            Card("Intensity", met, "The probability that the signal is present."),
            Card("Probability of absence", missed, "The failure that the lists here are about."),
        ]
    draft.cautions += summary.instant_note(model)
    return output


def _examine(output: Output) -> None:
    """In order of importance, since the time may run out."""
    later = add_over_time(output)
    output.single_points = single_points(output)
    add_importance(output)
    if output.single_points and len(output.single_points.table.rows) > _MOST_SINGLE_POINTS:
        output.chapter.parts += [
            Heading("Single points of failure", anchor="single"),
            dataclasses.replace(output.single_points, printed=200),
        ]
    add_sets(output)
    output.chapter.parts += later
    add_uncertainty(output)


def _finding(output: Output) -> list[Part]:
    """What a reviewer reads first."""
    lists = [output.contributors]
    if points := output.single_points:
        lists.insert(0, dataclasses.replace(points, table=points.table.head(_MOST_SINGLE_POINTS)))
    return [Cards(output.cards), Columns([rows for rows in lists if rows])]


def _overview(outputs: Sequence[Output]) -> Rows:
    rows: list[list[Cell]] = []
    for output in outputs:
        points, leading = output.single_points, output.contributors
        rows.append(
            [
                output.title,
                output.cards[0].title,
                output.cards[0].value,
                len(points.table.rows) if points else "",
                leading.table.rows[0][0] if leading and leading.table.rows else "",
            ]
        )
    columns = ("output", "measure", "value", "single points of failure", "leading contributor")
    return Rows(Table("", columns, rows))


def add_outputs(draft: Draft, outputs: Sequence[Output], is_leading: bool = True) -> None:
    """`is_leading` is False where the model's result is another, such as that of event trees."""
    for output in outputs[:MOST_DETAILED]:
        _examine(output)
    in_opening = is_leading and len(outputs) <= MOST_IN_OPENING
    for output in outputs[:MOST_DETAILED]:
        values = [Rows(output.probabilities, measures=VALUE_COLUMNS)] * (
            len(output.probabilities.rows) > 2
        )
        if in_opening:
            draft.result += [Heading(output.title), *_finding(output)]
            output.chapter.parts[:0] = values
        else:
            output.chapter.parts[:0] = [*_finding(output), *values]
        if output.chapter.parts:
            draft.chapters.append(output.chapter)
    if outputs and not in_opening:
        draft.result.append(_overview(outputs))
    if len(outputs) > MOST_DETAILED:
        draft.left_out.append(
            f"Only the first {MOST_DETAILED} outputs have a section of their own;"
            " choose another with output (--output)."
        )
    solved = [output.model.statistics for output in outputs]
    methods = {"diagrams": "decision diagrams", "elimination": "variable elimination"}
    if used := " and ".join(sorted({methods[each.method] for each in solved})):
        draft.computed.append(("Method", f"Exact, by {used}, with no cut-off or approximation"))


def compiled_outputs(draft: Draft, model: Loadable | FlowChart) -> list[Output]:
    """The output asked for, or each."""
    request = draft.request
    limits = request.memory_limit, request.time_limit
    compiled = compile_each(
        model, request.output, None, request.order, *limits, request.method, request.point
    )
    return [output_of(draft, each) for each in compiled]
