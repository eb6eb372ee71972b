"""The Markov chains over the states that meet a level, read off the level's diagram.

The variables join a chain one by one, in the diagram's order. Each state is labelled with the node
that it leads to, and after each step the states that behave alike are merged. That finds every
symmetry and every module that amounts to fewer states, without being told of them.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gomdd.compiler import CompiledLevels
from gomdd.compiler.dependent import DependentSolver
from gomdd.errors import LimitError
from gomdd.mdd import Nodes, Watch
from gomdd.quantities.markov.chain import Chain, Ints
from gomdd.quantities.markov.lumping import LabelledChain, joined, joined_size, lumped

MAX_STATES = 300_000
MAX_MOVES = 6_000_000
_BYTES_PER_MOVE = 130  # while it is solved
_BYTES_PER_PAIR = 40

_BOTH_MET = np.array([[0, 0], [0, 1]])


class Step(NamedTuple):
    variable: int
    """Of `variables.joint`."""
    following: Ints
    """By the label so far and the variable's state, the next label. 0 has lost the level."""


def series_parts(levels: CompiledLevels, level: int, watch: Watch) -> list[list[Step]] | None:
    """The level as conditions that share no variable, and must all hold. None if it never does."""
    nodes = _joint_diagram(levels, level, watch)
    if nodes.root == 0:
        return None
    parts, cells = list[list[Step]](), 0
    edges, positions = np.array([0, nodes.root]), np.array([-1, nodes.position(nodes.root)])
    while edges[-1] > 1:
        if len(edges) == 2:
            parts.append([])
        tested = np.flatnonzero(positions == positions[edges > 1].min())
        children = np.array([nodes.children(edge) for edge in edges[tested].tolist()])
        watch.require((cells := cells + len(edges) * children.shape[1]) * _BYTES_PER_PAIR)
        watch.poll()
        targets = np.repeat(edges[:, None], children.shape[1], axis=1)
        targets[tested] = children
        variable, before = nodes.variable(int(edges[tested[0]])), (edges, positions)
        edges, following = np.unique(targets, return_inverse=True)
        parts[-1].append(Step(variable, following.reshape(targets.shape)))
        positions = _positions(nodes, edges, *before)
    return parts


def _joint_diagram(levels: CompiledLevels, level: int, watch: Watch) -> Nodes:
    """In the automatic order, which keeps each module together."""
    solver, root = levels.solved.solver, int(levels.solved.roots[0, level])
    if not isinstance(solver, DependentSolver) or solver.order is not None:
        circuit, condition = levels.requirement_circuit(level, watch)
        solver, root = levels.variables.solve(circuit, [condition], "diagrams", None, watch), 0
    built = (solver.joint if isinstance(solver, DependentSolver) else solver).diagrams(watch)
    space = levels.variables.joint.workspace(built.order, watch)
    return Nodes(space.freeze(space.load(built.roots[root])))


def _positions(nodes: Nodes, edges: Ints, known: Ints, known_positions: Ints) -> Ints:
    places = np.minimum(np.searchsorted(known, edges), len(known) - 1)
    positions, new = known_positions[places], known[places] != edges
    positions[new] = [nodes.position(edge) for edge in edges[new].tolist()]
    return positions


def passing_states(part: Sequence[Step]) -> dict[int, int]:
    """A state for each variable of a part, with which it holds."""
    label, found = 1, {}
    for variable, following in part:
        found[variable] = int(np.flatnonzero(following[label])[0])
        label = following[label, found[variable]]
    return found


def chain_of(
    part: Sequence[Step], own_chain: Callable[[int], Chain], watch: Watch
) -> LabelledChain:
    """State 0 is the loss of the level, and has the label 0. All others have the label 1."""
    so_far = _always_met()
    for variable, following in part:
        columns, number = following.T.tolist(), dict[tuple[int, ...], int]()
        kinds = np.array([number.setdefault(tuple(column), len(number)) for column in columns])
        factor = LabelledChain.of(own_chain(variable), kinds)
        if so_far.chain.size > 2:  # else the joined chain is no larger, and is lumped anyway
            factor = lumped(factor)
        so_far = _joined(so_far, factor, np.array(list(number)).T, watch)
    return so_far


def in_series(chains: Iterable[LabelledChain], most_states: int, watch: Watch) -> list[Chain]:
    """The chains of some parts, with as many joined as stay within a size."""
    smallest, *others = sorted(chains, key=lambda part: part.chain.size) or [_always_met()]
    found = [smallest]
    for chain in others:
        states, moves = joined_size(found[-1], chain, _BOTH_MET)
        if states <= min(most_states, MAX_STATES) and moves <= MAX_MOVES:
            found[-1] = _joined(found[-1], chain, _BOTH_MET, watch)
        else:
            found.append(chain)
    return [part.chain for part in found]


def _always_met() -> LabelledChain:
    none = np.zeros(0, np.intp)
    chain = Chain(np.array([0.0, 1.0]), none, none, np.zeros(0))
    return LabelledChain(chain, np.arange(2), np.zeros(0, np.uint64), False)


def _joined(
    first: LabelledChain, second: LabelledChain, labels: Ints, watch: Watch
) -> LabelledChain:
    states, moves = joined_size(first, second, labels)
    for count, noun, most in ((states, "states", MAX_STATES), (moves, "moves", MAX_MOVES)):
        if count > most:
            raise LimitError(
                f"the Markov chain of the first loss would reach {count:,} {noun}, and the limit"
                f" is {most:,}. Ask instead for failure or mean_frequency, whose product with the"
                " time is a bound on unreliability, or for steady_state, where 1 / failure_rate is"
                " near the MTTF if repair is fast; or take an inner signal"
            )
    watch.require(moves * _BYTES_PER_MOVE + first.chain.size * second.chain.size * _BYTES_PER_PAIR)
    watch.poll()
    return lumped(joined(first, second, labels))
