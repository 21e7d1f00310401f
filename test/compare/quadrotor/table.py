"""Scores flights, and lays the scores out as Markdown and JSON."""

import json
from dataclasses import asdict, dataclass

import numpy as np

from ..report import line
from .cases import Case
from .flight import Flight
from .model import RATE, Array

Comparison = dict[str, Flight]  # one case, by controller


@dataclass(frozen=True)
class Score:
    """A lost flight has no figures, as those of its first part would flatter it."""

    rms_error: float | None = None  # m
    max_error: float | None = None  # m
    rms_command_change: float | None = None  # rad/s in a tick
    lost: str = ""


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def score(flight: Flight) -> Score:
    if flight.lost:
        return Score(lost=flight.lost)
    first = round(flight.case.start * RATE)
    errors = flight.errors[first:]
    return Score(rms(errors), float(errors.max()), rms(np.diff(flight.commands[first:], axis=0)))


def case_of(comparison: Comparison) -> Case:
    return next(iter(comparison.values())).case


def heading(controllers: list[str]) -> str:
    errors = [f"Error of {name}, cm" for name in controllers]
    changes = [f"Change of {name}, rad/s" for name in controllers]
    return line(["Case", "Vehicle", *errors, *changes]) + "|---|---|" + "--:|" * 2 * len(controllers) + "\n"


def row(comparison: Comparison) -> str:
    """The least error is in bold."""
    case, scores = case_of(comparison), [score(flight) for flight in comparison.values()]
    least = min((s.rms_error for s in scores if s.rms_error is not None), default=None)
    errors, changes = [], []
    for s in scores:
        error = s.lost if s.rms_error is None else f"{100 * s.rms_error:.2f}"
        errors.append(f"**{error}**" if not s.lost and s.rms_error == least else error)
        changes.append(s.lost or f"{s.rms_command_change:.1f}")
    return line([case.title, case.vehicle.capitalize(), *errors, *changes])


def as_markdown(comparisons: list[Comparison]) -> str:
    return heading(list(comparisons[0])) + "".join(map(row, comparisons))


def as_json(comparisons: list[Comparison]) -> str:
    scores = {case_of(c).name: {name: asdict(score(flight)) for name, flight in c.items()} for c in comparisons}
    return json.dumps(scores, indent=2) + "\n"
