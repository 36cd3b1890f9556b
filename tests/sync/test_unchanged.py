"""A repeat sync opens only the XML that may have changed, and misses none that has."""

import io
import os
import time
import zipfile

import pytest

from crossprom.inbox import unchanged
from crossprom.inbox.listing import InboxFile
from tests.sync.bench import visit, xml


@pytest.fixture
def opened(bench, monkeypatch):
    """Syncs, and gives the names of the files that it opened. Files settle at once."""
    monkeypatch.setattr(unchanged, "SETTLING_NANOSECONDS", 0)
    names, original = [], InboxFile.open
    monkeypatch.setattr(InboxFile, "open", lambda file: names.append(file.name) or original(file))

    def sync(*arguments, status=0):
        names.clear()
        time.sleep(0.02)  # longer than a tick of the disk's clock
        bench.sync(*arguments, status=status)
        return sorted(names)

    return sync


@pytest.mark.skipif(os.name == "nt", reason="there a backdated file has every file opened")
def test_only_new_files_are_opened_however_old_their_date(bench, opened):
    bench.put("a.xml", xml("a", visit("P1")))
    assert opened() == ["a.xml"]
    assert opened() == []
    os.utime(bench.put("b.xml", xml("b", visit("P2"))), (10**9, 10**9))
    assert opened() == ["b.xml"]
    assert opened("--full") == ["a.xml", "b.xml"]
    assert bench.responses("participant") == ["P1", "P2"]


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of the last change")
def test_a_change_that_keeps_size_and_date_is_seen(bench, opened):
    path = bench.put("a.xml", xml("a", visit("P1", 1)))
    opened()
    before = path.stat()
    path.write_text(xml("a", visit("P1", 2)), encoding="utf-8")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    opened()
    assert bench.responses("koos_qol") == ["50.00"]


def test_a_change_inside_an_archive_is_seen(bench, opened):
    for answer in (1, 2):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr(zipfile.ZipInfo("a.xml"), xml("a", visit("P1", answer)))
        bench.put("tablet.zip", packed.getvalue())
        opened()
    assert bench.responses("koos_qol") == ["50.00"]


def test_a_file_that_was_only_just_saved_is_opened_again(bench, opened, monkeypatch):
    monkeypatch.setattr(unchanged, "SETTLING_NANOSECONDS", 3600 * 10**9)
    bench.put("a.xml", xml("a", visit("P1")))
    assert opened() == opened() == ["a.xml"]


def test_a_damaged_file_stays_reported(bench, opened):
    bench.put("a.xml", "<data")
    opened(status=1)
    opened()
    assert bench.set_aside() == ["bad-xml"]


def test_a_file_that_could_not_be_opened_is_tried_again(bench, opened, monkeypatch):
    def locked(file):
        raise PermissionError(13, "locked")

    bench.put("a.xml", xml("a", visit("P1")))
    with monkeypatch.context() as patch:
        patch.setattr(InboxFile, "open", locked)
        opened(status=1)
    opened()
    assert bench.responses("participant") == ["P1"]
