"""The public data that some benchmarks read."""

import os
from pathlib import Path

DATA = Path(os.environ.get("MISSIONTREE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
