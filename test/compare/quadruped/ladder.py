"""Finds the hardest level of a trial that a robot passes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial


class Failed(Exception):
    """The robot did not pass a trial. The text says what it did instead."""


@dataclass
class Outcome:
    figure: float | None = None  # none if the robot never passed
    best_possible: float | None = None
    tries: dict[float, str] = field(default_factory=dict)  # by level or seed: why it failed, or "" if it passed


def failure(trial: Callable[[], object]) -> str:
    try:
        trial()
    except Failed as error:
        return str(error)
    return ""


def climb(rungs: Sequence[float], trial: Callable[[float], object]) -> Outcome:
    """Bisects. The figure is a rung that passed, and the next one up failed; most lower ones are not tried."""
    outcome, left = Outcome(best_possible=rungs[-1]), rungs
    while left:
        middle = len(left) // 2
        rung = left[middle]
        outcome.tries[rung] = failure(partial(trial, rung))
        if outcome.tries[rung]:
            left = left[:middle]
        else:
            outcome.figure, left = rung, left[middle + 1 :]
    return outcome


def count(seeds: int, trial: Callable[[int], object]) -> Outcome:
    """The figure is how many of the seeds pass."""
    tries: dict[float, str] = {seed: failure(partial(trial, seed)) for seed in range(seeds)}
    return Outcome(list(tries.values()).count(""), seeds, tries)
