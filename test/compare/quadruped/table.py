"""Lays the robots' outcomes out as Markdown and JSON."""

import json
from dataclasses import asdict, dataclass

from ..report import line
from .ladder import Outcome

TITLES = {
    "trot": "Error in a trot, m/s",
    "speed": "Top speed, m/s",
    "push": "Push, m/s",
    "step": "Step, cm",
    "slope": "Slope, °",
    "falls": "Falls righted",
}


@dataclass
class Result:
    robot: str
    mass: float  # kg
    outcomes: dict[str, Outcome]  # by trial


def cell(trial: str, outcome: Outcome, scale: float = 1.0, digits: int | None = None) -> str:
    if outcome.figure is None:
        return "fails"
    if trial == "falls":
        return f"{outcome.figure:g} of {outcome.best_possible:g}"
    if digits is None:
        digits = {"trot": 3, "speed": 2, "push": 2}.get(trial, 0)
    return f"{'≥ ' if outcome.figure == outcome.best_possible else ''}{scale * outcome.figure:.{digits}f}"


def heading(trials: list[str]) -> str:
    titles = ["Mass, kg"]
    for trial in trials:
        titles += ["Push, N s"] * (trial == "push") + [TITLES[trial]]
    return line(["Robot", *titles]) + "|---|" + "--:|" * len(titles) + "\n"


def row(result: Result) -> str:
    cells = [result.robot, f"{result.mass:.1f}"]
    for trial, outcome in result.outcomes.items():
        if trial == "push":
            cells.append(cell(trial, outcome, result.mass, digits=0))
        cells.append(cell(trial, outcome))
    return line(cells)


def as_markdown(results: list[Result]) -> str:
    return heading(list(results[0].outcomes)) + "".join(map(row, results))


def as_json(results: list[Result]) -> str:
    robots = {r.robot: {"mass": r.mass, **{t: asdict(outcome) for t, outcome in r.outcomes.items()}} for r in results}
    return json.dumps(robots, indent=2) + "\n"
