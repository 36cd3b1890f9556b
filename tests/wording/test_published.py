"""Two published questionnaires, read from their papers, through import and build into JavaRosa.

The wording belongs to its owners, so it is found by its layout and none of it stands here.
"""

import re
from pathlib import Path

from crossprom.catalog.instruments import load_instrument
from crossprom.files.workbooks import Sheet, workbook_bytes
from tests.engines.xforms import JAVAROSA, Case, Job, fill
from tests.needs import shared
from tests.wording.desk import APPROVAL, run, write_study

_ITEM = re.compile(r"(?:\*\*|<b>)([A-Z]+\d+[ab]?)\.(?:\*\*|</b>) ([^<\n]+)")
_POINTS = re.compile(r"\(\w+ ?points?\)$")
_LOST_ROW = "(lost)"


def danish_koos_child():
    """The texts between the questions, and each item's question and choices."""
    paper = shared("papers/junge-koos-child-danish.txt").read_text(encoding="utf-8")
    form = paper[paper.rindex("\n## ") :]
    title = form.split("\n")[1].lstrip("# ")
    instructions = re.search(r"\n### .+\n\n(.+)", form)[1]
    columns = re.search(r"\n\t(.+)", form)[1].split("\t")
    items = {}
    for match in _ITEM.finditer(form):
        following = re.sub(r"<[^>]+>", "  ", form[match.end() :]).strip().split("\n")[0]
        choices = columns if match[2].endswith("\t") else re.split(r"\s{2,}", following.strip())
        items[match[1].lower()] = (f"{match[1]}. {match[2].strip()}", choices)
    lead_in = re.search(r"(.+)\n\n\t", form)[1].replace("**", "")
    return {"title": title, "instructions": instructions, "item.p2.instructions": lead_in}, items


def french_harris():
    paper = shared("papers/bothorel-harris-hip-french.txt").read_text(encoding="utf-8")
    caption, table = re.search(r"\nTable 3 (.+)\n\n((?:.+\n)+)", paper).groups()
    cells = "\n".join(line.split("\t")[3] for line in table.splitlines())
    lines = re.sub(r"\n(?=\(\d|points\))", " ", cells).strip().split("\n")
    asked = []
    for line in lines:
        if _POINTS.search(line):
            asked[-1][1].append(line)
        else:
            asked.append((line, []))
    items = dict(zip(load_instrument("mhhs").items, (e for e in asked if e[1]), strict=False))
    # The text has lost one choice, and the heading that parts the last two items.
    items["support"][1].insert(2, _LOST_ROW)
    question, choices = items["sitting"]
    items |= {"sitting": (question, choices[:3]), "transport": (_LOST_ROW, choices[3:])}
    return {"title": caption}, items


def write_workbook(name, published, path):
    texts, items = published
    rows = list(texts.items())
    for item in load_instrument(name).items.values():
        question, choices = items[item.id]
        rows.append((f"item.{item.id}", question))
        rows += [
            (f"item.{item.id}.{c}", text) for c, text in zip(item.scale.codes, choices, strict=True)
        ]
    Path(path).write_bytes(workbook_bytes([Sheet("wording", ["key", "text"], rows)]))


def test_published_wording_comes_out_of_javarosa_unchanged():
    versions = {"koos_child": ("da", danish_koos_child()), "mhhs": ("fr", french_harris())}
    assert [len(published[1]) for _, published in versions.values()] == [39, 8]
    jobs = []
    for name, (locale, published) in versions.items():
        write_study(name, locale)
        write_workbook(name, published, "real.xlsx")
        run("wording", "import", "real.xlsx", "--locale", locale, *APPROVAL)
        run("check")
        run("build")
        jobs.append(Job(Path("build/c/odk/s_c.xml").read_text(encoding="utf-8"), [Case({})]))
    for [filled], (name, (locale, published)) in zip(
        fill(JAVAROSA, jobs), versions.items(), strict=True
    ):
        texts, items = published
        shown = {item: filled.shown[f"{name}_{item}"] for item in items}
        assert {i: (each.label, list(each.choices.values())) for i, each in shown.items()} == items
        lines = [line for each in filled.shown.values() for line in each.label.split("\n")]
        assert {*texts.values(), "© The owner"} <= set(lines)
        if lead_in := texts.get("item.p2.instructions"):
            assert lines[lines.index(lead_in) + 1] == items["p2"][0]
        assert filled.values[f"{name}_wording"].startswith(f"{locale}-v1-")
