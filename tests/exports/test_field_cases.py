"""What other tools have spoiled on the way out: ids that look like numbers, and dates."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.exports.desk import oxford, response
from tests.exports.test_standards import ODM, resources
from tests.exports.test_tables import READERS, as_text

IDS = ["001017", "1017", "1e5", "NA"]
DAY = "1980-01-01"
ENDINGS = {"csv": "csv", "xlsx": "xlsx", "parquet": "parquet", "spss": "sav", "stata": "dta"}
ENDINGS |= {"fhir": "json", "odm": "xml"}
EXPORT_ALL = f"""
from crossprom.cli import main
for name, ending in {ENDINGS}.items():
    main(["export", "--format", name, "-o", f"../out/a.{{ending}}"], standalone_mode=False)
"""


@pytest.mark.parametrize("zone", ["PST8", "TOT-13"])
def test_ids_and_dates_are_the_same_in_every_format_and_time_zone(desk, zone):
    desk.configure(instruments=["oks"])
    desk.receive(*(response(who, day=DAY, **oxford(3)) for who in IDS))
    command = [sys.executable, "-c", EXPORT_ALL]
    subprocess.run(command, cwd=desk.root, env=os.environ | {"TZ": zone}, check=True)
    expected = [(who, DAY) for who in IDS]
    assert desk.rows("a.csv", "participant", "assessed_on") == expected
    for ending, read in READERS.items():
        rows = [list(map(as_text, row)) for row in read(desk.out / f"a.{ending}")]
        assert [(row[0], row[3]) for row in rows] == expected
    forms = resources(
        json.loads((desk.out / "a.json").read_bytes())["entry"], "QuestionnaireResponse"
    )
    assert [(f["subject"]["identifier"]["value"], f["authored"]) for f in forms] == expected
    subjects = ElementTree.parse(desk.out / "a.xml").findall(".//SubjectData", ODM)
    assert [each.get("SubjectKey") for each in subjects] == IDS
    assert all(each.find(f".//*[@Value='{DAY}']") is not None for each in subjects)
