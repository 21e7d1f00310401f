"""What the comparisons' results have in common: Markdown rows, and the names of their files."""

from collections.abc import Callable
from pathlib import Path


def line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def write(out: Path, cases: list[str], markdown: str, json: str, draw: Callable[[Path], None]) -> None:
    # A run of some cases must not pass for a whole one, which the docs copy.
    stem = out / ("+".join(cases) or "results")
    stem.with_suffix(".md").write_text(markdown, "utf-8")
    stem.with_suffix(".json").write_text(json, "utf-8")
    draw(stem.with_suffix(".png"))
    print(f"\nWrote {stem}.md, .json and .png.")
