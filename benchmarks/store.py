"""Time ``sync`` from files, a repeat of it, and ``export`` to CSV, at two sizes.

python benchmarks/store.py [--rows 1000000] [--xml]
"""

import argparse
import tempfile
import time
import uuid
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from score import ITEMS
from timing import CROSSPROM, Run, prepare, run

SITES = {"copenhagen": ("DK", "da"), "oslo": ("NO", "nb"), "umea": ("SE", "sv")}
STUDY = """
id: registry
title: Registry
practice: true
instruments: [koos]
visits: [baseline, year1]
reference_country: DK
sites:
"""
STEPS = {"First sync": ["sync"], "Repeat sync": ["sync"], "Export": ["export", "-o", "all.csv"]}
BLOCK = 50_000


def write_study(folder: Path, rows: int, xml: bool) -> None:
    """Each site's folder gets its share of the responses."""
    settings = STUDY
    for number, (site, (country, locale)) in enumerate(SITES.items()):
        settings += f"  {site}: {{country: {country}, locales: [{locale}], files: {site}}}\n"
        (folder / site).mkdir(parents=True)
        share = range(number * rows // len(SITES), (number + 1) * rows // len(SITES))
        tables = (submissions(site, share[at : at + BLOCK]) for at in range(0, len(share), BLOCK))
        (write_instances if xml else write_export)(folder / site, f"registry_{site}", tables)
    (folder / "study.yaml").write_text(settings, encoding="utf-8")


def write_export(folder: Path, form: str, tables) -> None:
    import pyarrow.csv

    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    with (folder / f"{form}.csv").open("wb") as file:
        for table in tables:
            if not file.tell():
                file.write(",".join(table.column_names).encode() + b"\n")
            pyarrow.csv.write_csv(table, file, options)


def write_instances(folder: Path, form: str, tables) -> None:
    """As Collect keeps them: each in a folder of its own."""
    for row in (row for table in tables for row in table.to_pylist()):
        root = Element("data", id=form, version="1")
        for column in filter(lambda column: column[0].islower(), row):  # the rest are Central's
            node = root
            for name in column.split("-"):
                node = SubElement(node, name) if node.find(name) is None else node.find(name)
            node.text = "" if row[column] is None else str(row[column])
        instance = folder / "instances" / row["KEY"].removeprefix("uuid:")
        instance.mkdir(parents=True)
        (instance / f"{instance.name}.xml").write_bytes(tostring(root))


def submissions(site: str, numbers: range):
    """Keys and participants come in no order, as in life, which is the hard case for an index."""
    import numpy as np
    import pyarrow as pa

    random, rows = np.random.default_rng(numbers.start), len(numbers)
    health, serial = random.normal(2, 0.8, rows), np.array(numbers)
    keys = [f"uuid:{uuid.UUID(bytes=random.bytes(16), version=4)}" for _ in numbers]
    days = (np.datetime64("2010-01-01") + random.integers(0, 5000, rows)).astype(str)
    columns = {
        "SubmissionDate": np.char.add(days, "T10:00:00.000Z"),
        "participant": np.char.add("P", (serial // 2 * 48271 % (2**31 - 1)).astype(str)),
        "visit": np.where(serial % 2, "year1", "baseline"),
        "side": random.choice(["left", "right"], rows),
        "assessed_on": days,
    }
    same = dict(zip(("site", "country", "locale"), (site, *SITES[site]), strict=True))
    columns |= {name: [text] * rows for name, text in (same | {"koos_wording": "practice"}).items()}
    for score, items in ITEMS.items():
        codes = np.clip(np.rint(health + random.normal(0, 0.9, (len(items), rows))), 0, 4)
        blank = random.random(codes.shape) < 0.03
        for item, column, mask in zip(items, codes.astype(np.int8), blank, strict=True):
            columns[f"koos-{score}-{item}"] = pa.array(column, mask=mask)
        count, total = (~blank).sum(axis=0), (codes * ~blank).sum(axis=0)
        hundredths = (2 * (10_000 * count - 2500 * total) + count) // np.maximum(2 * count, 1)
        columns[f"koos-koos_{score}"] = pa.array(hundredths / 100, mask=2 * count < len(items))
    system = {"SubmitterID": "9", "SubmitterName": site, "AttachmentsPresent": "0"}
    system |= {"AttachmentsExpected": "0", "Status": "", "ReviewState": ""}
    system |= {"DeviceID": "collect:tablet", "Edits": "0", "FormVersion": "1"}
    columns |= {"meta-instanceID": keys, "KEY": keys}
    return pa.table(columns | {name: [text] * rows for name, text in system.items()})


def measure(folder: Path, rows: int, xml: bool) -> dict[str, Run]:
    prepare(write_study, folder, rows, xml)
    time.sleep(3)  # files that are any fresher are opened again, to be safe
    runs = {name: run([*CROSSPROM, *arguments], folder) for name, arguments in STEPS.items()}
    with (folder / "all.csv").open("rb") as file:
        if (exported := sum(1 for _ in file) - 1) != rows:
            raise SystemExit(f"{rows:,} responses went in, and {exported:,} came out.")
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--xml", action="store_true", help="one file a response, as from tablets")
    arguments = parser.parse_args()
    rows = arguments.rows
    results = {}
    for size in (rows // 10, rows):
        with tempfile.TemporaryDirectory() as folder:
            results[size] = measure(Path(folder), size, arguments.xml)
    print("| Run | Responses | Seconds | CPU seconds | Peak MiB |\n|---|---:|---:|---:|---:|")
    for name in STEPS:
        for size, runs in results.items():
            each = runs[name]
            figures = f"{each.seconds:.1f} | {each.cpu_seconds:.1f} | {each.mebibytes:.0f}"
            print(f"| {name} | {size:,} | {figures} |")
    small, large = results.values()
    ratios = [
        ("Sync, ten times the responses", large["First sync"], small["First sync"], 12),
        ("Export, ten times the responses", large["Export"], small["Export"], 12),
        ("Repeat sync over first sync", large["Repeat sync"], large["First sync"], 0.1),
    ]
    print("\n| Ratio | Seconds | CPU seconds | Target |\n|---|---:|---:|---:|")
    for title, a, b, target in ratios:
        figures = f"{a.seconds / b.seconds:.2f} | {a.cpu_seconds / b.cpu_seconds:.2f}"
        print(f"| {title} | {figures} | at most {target} |")


if __name__ == "__main__":
    main()
