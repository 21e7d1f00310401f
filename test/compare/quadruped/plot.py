"""Draws a panel of bars for each trial, with a bar for each robot."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from .cases import LADDERS
from .table import TITLES, Result, cell


def draw(results: list[Result], file: Path) -> None:
    results, trials = sorted(results, key=lambda result: result.mass), list(results[0].outcomes)
    columns = min(len(trials), 3)
    rows = math.ceil(len(trials) / columns)
    figure = Figure(figsize=(1.6 + 2.8 * columns, rows * (0.8 + 0.26 * len(results))), layout="constrained")
    for place, trial in enumerate(trials):
        panel = figure.add_subplot(rows, columns, place + 1)
        outcomes = [result.outcomes[trial] for result in results]
        lengths = [outcome.figure or 0 for outcome in outcomes]
        title, longest = TITLES[trial], LADDERS[trial][-1] if trial in LADDERS else max(0.1, *lengths)
        if trial == "falls":  # the robots' numbers of falls differ
            lengths = [100 * (outcome.figure or 0) / len(outcome.tries) for outcome in outcomes]
            title, longest = f"{title}, %", 100
        names = [f"{result.robot}, {result.mass:.0f} kg" for result in results]
        # The error is set apart, as it is the one figure of which less is better.
        bars = panel.barh(names, lengths, 0.7, color="#e69f00" if trial == "trot" else "#0072b2")
        panel.bar_label(bars, [cell(trial, outcome) for outcome in outcomes], padding=3, fontsize="small")
        panel.set(xlim=(0, 1.3 * longest), ylim=(len(results) - 0.4, -0.6))
        panel.set_xticks([tick for tick in panel.get_xticks() if tick <= longest])
        panel.set_title(title, loc="left", fontsize="medium")
        panel.tick_params(left=False, labelleft=place % columns == 0)
        panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(file, dpi=90)
