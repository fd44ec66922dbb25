import json

import numpy as np
import pytest
from PIL import Image


def test_detect_reports_in_the_frame_of_the_scan(cli, write, tmp_path, fake_robot):
    fake_robot.see_bucket(0.91, 0.5)
    fake_robot.see_wall("right", 1, length=2)
    ranges = np.nan_to_num(fake_robot.read().scan.ranges)
    write("scan.csv", "angle_deg,range_m\n" + "".join(f"{a},{r:.3f}\n" for a, r in enumerate(ranges)))
    found = json.loads(cli("detect", "scan.csv", "--radius", 0.12, "--json", "--plot", "scan.png").stdout)
    (circle,), (wall,) = found["circles"], found["segments"]
    assert (circle["x"], circle["y"], circle["radius"]) == pytest.approx((1, 0.5, 0.12), abs=0.005)
    assert (wall["y1"], wall["y2"]) == pytest.approx((-1, -1), abs=0.005)
    assert Image.open(tmp_path / "scan.png").width > 500


def test_a_scan_with_no_returns_has_nothing_in_it(cli, write):
    write("scan.csv", "angle_deg,range_m\n0,0\n1,0\n")
    done = cli("detect", "scan.csv", "--json", "--plot", "scan.png")
    assert json.loads(done.stdout) == {"circles": [], "segments": []}
    assert "No beam has a return" in done.stderr


def test_a_broken_scan_exits_2(cli, write):
    write("scan.csv", "angle_deg,range_m\n0,1\n1,x\n")
    done = cli("detect", "scan.csv")
    assert done.returncode == 2
    assert done.stderr.startswith('scan.csv:3: The range "x"')
