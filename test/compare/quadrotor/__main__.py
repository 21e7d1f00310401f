"""Flies RotorPy's vehicles with fmppi and two other controllers, and prints a table of how well each follows."""

import argparse
import sys
from functools import partial
from pathlib import Path

from .. import report
from ..controller import open_domain
from . import plot, table
from .cases import CASES, Case
from .flight import Flight, fly
from .indi import GAINS, Indi
from .nodes import Nodes
from .rotorpy_parts import Simulator, Stock, airframe_of


def fly_fmppi(case: Case, logs: Path) -> Flight:
    start = case.path[0, 0]
    plant = Simulator(case.vehicle, start[:3] * [1, 1, 0])
    with open_domain(logs) as ros:
        nodes = Nodes(ros, airframe_of(case.vehicle))
        nodes.take_off(plant, start)
        nodes.follow(case.path)
        return fly(case, plant, nodes)


def compare(case: Case, logs: Path) -> table.Comparison:
    vehicle, start = case.vehicle, case.path[0, 0, :3]
    return {
        "fmppi": fly_fmppi(case, logs),
        "INDI": fly(case, Simulator(vehicle, start), Indi(airframe_of(vehicle), GAINS[vehicle])),
        "SE3": fly(case, Simulator(vehicle, start), Stock(vehicle)),
    }


def main() -> None:
    cases = {case.name: case for case in CASES}
    parser = argparse.ArgumentParser(prog="compare", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(cases)}; by default all")
    parser.add_argument("--out", type=Path, default=Path("out/compare/quadrotor"), help="folder for results and logs")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in cases]:
        parser.error(f"there is no case {unknown[0]}: choose from {', '.join(cases)}")

    print("RMS position error, and RMS change of a rotor's command in a tick.\n", flush=True)
    comparisons: list[table.Comparison] = []
    for name in arguments.cases or cases:
        logs = arguments.out / "logs" / name
        try:
            comparison = compare(cases[name], logs)
        except (AssertionError, RuntimeError) as error:  # the harness fails by assertion
            sys.exit(f"fmppi: {name}: {error}; see {logs}")
        if not comparisons:
            print(table.heading(list(comparison)), end="")
        print(table.row(comparison), end="", flush=True)
        comparisons.append(comparison)

    markdown, json = table.as_markdown(comparisons), table.as_json(comparisons)
    report.write(arguments.out, arguments.cases, markdown, json, partial(plot.draw, comparisons))


if __name__ == "__main__":
    main()
