"""The commands that vary time or parameters."""

from typing import Annotated

from typer import Option

from gomdd.chart.flow import FlowChart
from gomdd.cli.answers import Answers, Destination
from gomdd.cli.app import command
from gomdd.cli.intensities import intensities
from gomdd.cli.options import (
    Changes,
    Level,
    Plot,
    Samples,
    Seed,
    Solving,
    Source,
    assignments,
    figure,
    figures,
    option,
    require_chart,
)
from gomdd.errors import ModelError
from gomdd.systems.model import numbering_of
from gomdd.views import json_forms, summary


@command("plant.toml --time 8760 --plot curve.svg", "plant.toml --points 1001 -o curve.csv")
def curve(
    source: Source,
    solving: Solving,
    changes: Changes,
    destination: Destination,
    level: Level = None,
    start: Annotated[str, Option("--start", metavar="T", help="The first time.")] = "0",
    points: Annotated[int, Option("--points", metavar="N", help="How many times.")] = 21,
    plot: Plot = None,
) -> None:
    """Failure over time, PFDavg, MTTF and steady state."""
    if isinstance(chart := require_chart(source), FlowChart):
        if (level, start, points, solving.point, solving.order) != (None, "0", 21, None, "auto"):
            raise ModelError(
                "the curve of a GO-FLOW chart is over its own points, and takes no --level,"
                " --start, --points, --point or --order"
            )
        outputs = [solving.output] if solving.output else list(chart.outputs)
        intensities(source, solving, changes, destination, outputs, absent=True, plot=plot)
        return
    answers = Answers(source, solving, changes, destination, plot)
    answers.is_of_a_moment = False
    for system, data in answers:
        result = system.curve(level, figure(start), points=points)
        answers.show(result.table())
        data |= {"level": numbering_of(system).number(level), **json_forms.fields_of(result)}
        data |= summary.lifetime_measures(system, level)
        answers.show(summary.time_table(data), is_aside=True)
        answers.plot(result)


@command("plant.toml --samples 100000 --seed 1", "tree.xml --plot spread.png")
def uncertainty(
    source: Source,
    solving: Solving,
    changes: Changes,
    destination: Destination,
    level: Level = None,
    samples: Samples = 10_000,
    seed: Seed = 0,
    plot: Plot = None,
) -> None:
    """How uncertain parameters spread the probability of failure."""
    require_chart(source)
    answers = Answers(source, solving, changes, destination, plot)
    for system, data in answers:
        study = system.uncertainty(level, samples=samples, seed=seed)
        data |= {"level": numbering_of(system).number(level), **json_forms.uncertainty_form(study)}
        answers.show(study.table())
        answers.plot(study)


@command("plant.toml --vary interval=720,2190,4380,8760 --plot sweep.svg")
def sweep(
    source: Source,
    solving: Solving,
    changes: Changes,
    destination: Destination,
    vary: Annotated[str, option("--vary", "NAME=V,V...", "A parameter and its values.")],
    level: Level = None,
    plot: Plot = None,
) -> None:
    """Failure for each of several values of one parameter."""
    require_chart(source)
    ((name, values),) = assignments([vary], "--vary").items()
    answers = Answers(source, solving, changes, destination, plot)
    for system, data in answers:
        result = system.sweep(name, figures(values), level)
        data |= {"level": numbering_of(system).number(level), **json_forms.fields_of(result)}
        answers.show(result.table())
        answers.plot(result)
