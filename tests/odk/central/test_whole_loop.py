"""From study.yaml to an export, by way of the printed QR code and ODK Collect's form engine."""

import base64
import csv
import re
import subprocess

from tests.engines.xforms import JAVAROSA, Case, Job, fill
from tests.needs import program
from tests.odk.central.people import Tablet
from tests.odk.central.world import FORM

KOOS_SCORES = ("symptoms", "pain", "adl", "sport", "qol")


def scan(sheet):
    picture = sheet.with_suffix(".png")
    (encoded,) = re.findall(r"data:image/png;base64,([^\"]+)", sheet.read_text(encoding="utf-8"))
    picture.write_bytes(base64.b64decode(encoded))
    command = [program("zbarimg"), "--quiet", "--raw", "--nodbus", picture]
    return subprocess.run(command, check=True, capture_output=True, encoding="ascii").stdout.strip()


def as_edit(filled, replaced):
    deprecated = f"<deprecatedID>{replaced}</deprecatedID></meta>"
    return filled.xml.replace("</meta>", deprecated)


def test_the_whole_loop(world):
    ids = ["001017", "1017", "1e5", "NA", "Ø-5"]
    people = "".join(f"{each},oslo\n" for each in ids)
    (world.folder / "people.csv").write_text(f"participant,site\n{people}", encoding="utf-8")
    direct = {"central": world.server | {"url": world.manager.url}}
    world.configure(instruments=["koos"], participants="people.csv", servers=direct)
    world.run("deploy")

    tablet = Tablet.from_code(scan(world.folder / "setup" / "oslo.html"))
    assert tablet.form_ids() == [FORM]
    items = [f"koos_{item}" for item in world.study.instruments["koos"].instrument.items]

    def case(participant, code):
        about = {"participant": participant, "visit": "baseline", "side": "right"}
        return Case(about | dict.fromkeys(items, code))

    stranger = Case({"participant": "NOT-LISTED"}, refused=["participant"])
    cases = [*(case(each, "1") for each in ids), case("1017", "3"), stranger]
    job = Job(tablet.download(FORM), cases, tablet.attachments(FORM))
    [[*first, correction, _]] = fill(JAVAROSA, [job])
    for filled in first:
        tablet.send(filled.xml)
    _, edited, rejected, deleted, restored = (filled.values["instanceID"] for filled in first)
    world.run("sync")

    tablet.send(as_edit(correction, edited))
    world.manager.review(FORM, rejected, "rejected")
    world.manager.delete(FORM, deleted)
    world.manager.delete(FORM, restored)
    world.run("sync")
    world.manager.restore(FORM, restored)
    assert "differs" not in world.run("sync", "--full")

    world.run("export", "-o", str(world.folder / "out.csv"))
    with (world.folder / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    scores = [(row["participant"], {row[f"koos_{s}"] for s in KOOS_SCORES}) for row in rows]
    assert sorted(scores) == [("001017", {"75.00"}), ("1017", {"25.00"}), ("Ø-5", {"75.00"})]
    assert float(correction.values["koos_pain"]) == 25
    assert {(row["site"], row["country"], row["locale"]) for row in rows} == {("oslo", "NO", "nb")}
