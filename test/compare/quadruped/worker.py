"""Takes one robot through its trials. Several processes may do so at once."""

import sys
import time
from pathlib import Path

from ..controller import open_domain
from . import table
from .cases import ROBOTS
from .nodes import Nodes, import_model
from .plant import Plant, model_file
from .trials import measure


def try_robot(robot: str, trials: list[str], files: list[Path], logs: Path) -> table.Result:
    plant, outcomes = Plant(robot), {}
    with open_domain(logs, ROBOTS.index(robot)) as ros:
        import_model(model_file(robot), logs / "imported.yaml")
        nodes = Nodes(ros, plant, [logs / "imported.yaml", *files])
        for trial in trials:
            began = time.monotonic()
            outcomes[trial] = measure(nodes, robot, trial)
            figure = table.cell(trial, outcomes[trial])
            print(f"{robot}, {trial}: {figure} (in {time.monotonic() - began:.0f} s)", file=sys.stderr, flush=True)
    return table.Result(robot, plant.mass, outcomes)
