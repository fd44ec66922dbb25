import math

import numpy as np
import pytest

from missiontree.errors import InputError
from missiontree.formats.scans import read_scan

CLEAN = "angle_deg,range_m\n0,1.5\n90,0\n180,2.25\n270,inf\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.upper().encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").encode(),
        CLEAN.replace("\n", "\n\n,\n").encode(),
        ("Mesure de l'été\n\n" + CLEAN).encode("cp1252"),
        b"0,1.5\n90,0\n180,2.25\n270,\n",
        b"range_mm,angle_deg\n2250,180\n0,-90\n1500,0\n0,90\n1500,360\n",
        b"AngleInDegrees,DistInMM,Intensity\n0,1500,9\n90,0,0\n180,2250,7\n270,0,0\nROTATION_SPEED,5.02\n",
    ],
)
def test_a_scan_reads_the_same_however_it_was_saved(write, content):
    scan = read_scan(write("scan.csv", content))
    np.testing.assert_allclose(scan.angles, np.arange(4) * math.pi / 2)
    np.testing.assert_allclose(scan.ranges, [1.5, np.nan, 2.25, np.nan])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ":1: Found no angle and range columns"),
        ("angle_deg,range_m\n", ":1: There are no beams"),
        (CLEAN + "300,far\n", ':6: The range "far" is not a distance'),
        (CLEAN + "300,-1\n", ':6: The range "-1"'),
        (CLEAN + "300\n", ":6: This row is missing a column"),
        ("angle,range\n0,1500\n1,1600\n", "range_mm"),
        ("angle,range\n" + "".join(f"{i / 10},1\n" for i in range(60)), "may be radians"),
        (CLEAN + CLEAN, "Keep one sweep"),
        ("angle_deg,range_m\n" + "1,1\n" * 10_001, "at most 10,000 beams"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_a_bad_scan_names_its_line_and_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        read_scan(write("scan.csv", content))
