"""The lidar's measurement update for 10,000 particles and 60 beams, beside the plain numpy form."""

import numpy as np

from benchmarks.data import DATA
from benchmarks.timing import best_times, report
from missiontree.formats.maps import read_map
from missiontree.geometry import Floats
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.likelihood_field import LikelihoodField


def main() -> None:
    plan = read_map(DATA / "ros-maps" / "tb_condo" / "tb_condo_2.yaml").map.upright()
    field, rng = LikelihoodField(plan), np.random.default_rng(0)
    poses, beams = FreeSpace(plan, field.distances, 0.2)(10_000, rng), rng.uniform(-3, 3, (60, 2))
    table = np.log(0.9 * np.exp(-0.5 * (field.distances.astype(float) / 0.1) ** 2) + 0.1)

    def plain() -> Floats:
        """It too looks scores up in a table, and takes one sine and cosine a particle."""
        cos, sin = np.cos(poses[:, 2:]), np.sin(poses[:, 2:])
        x = poses[:, :1] + cos * beams[:, 0] - sin * beams[:, 1]
        y = poses[:, 1:2] + sin * beams[:, 0] + cos * beams[:, 1]
        i = np.clip(((x - plan.grid.origin[0]) / plan.grid.resolution).astype(int), 0, table.shape[0] - 1)
        j = np.clip(((y - plan.grid.origin[1]) / plan.grid.resolution).astype(int), 0, table.shape[1] - 1)
        return 10 * table[i, j].mean(axis=1)

    assert np.percentile(np.abs(plain() - field.log_likelihoods(poses, beams)), 99) < 1e-3
    jobs = {"plain numpy": plain, "missiontree": lambda: field.log_likelihoods(poses, beams)}
    report("10,000 particles and 60 beams", best_times(jobs, calls=10), "plain numpy")


if __name__ == "__main__":
    main()
