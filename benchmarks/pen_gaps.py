"""How many pens the generator drops; or the passes in `eval --json` files, by the narrowest gap in each pen.

Arguments are pairs, such as `gauntlet results.json`. With none it only counts the pens.
"""

import json
import sys
from pathlib import Path
from typing import Any
from unittest.mock import patch

from missiontree.missions.families import decoy, generate_course, pen

ROOMY, FAIR = 0.5, 0.41  # m
SEEDS = range(300)


def tried_pens(family: str, seed: int) -> list[tuple[Any, ...]]:
    """The last is the one that was kept."""
    tried, is_reachable = [], pen.is_reachable

    def noting(*layout: Any) -> bool:
        tried.append(layout)
        return is_reachable(*layout)

    with patch.object(pen, "is_reachable", noting), patch.object(decoy, "is_reachable", noting):
        generate_course(family, seed)
    return tried


def main() -> None:
    if not sys.argv[1:]:
        tried = sum(len(tried_pens("gauntlet", seed)) for seed in SEEDS)
        print(f"It dropped {tried - len(SEEDS)} of {tried} pens.")
    for family, file in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        passes: dict[float, list[bool]] = {ROOMY: [], FAIR: [], 0.0: []}
        for result in json.loads(Path(file).read_text())["results"]:
            layout = tried_pens(family, result["seed"])[-1]
            gap = next(gap for gap in passes if not gap or pen.is_reachable(*layout, half_width=gap / 2))
            passes[gap].append(result["passed"])
        print(file, *(f"from {gap} m: {sum(runs)} of {len(runs)}" for gap, runs in passes.items()), sep="; ")


if __name__ == "__main__":
    main()
