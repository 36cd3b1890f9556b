import pytest

from crossprom.analysis import figures


@pytest.fixture
def no_charts(monkeypatch):
    """Drawing takes most of a small analysis's time. Tests of the pages leave it on."""
    for name in ("item_curves", "conversion_curves", "histograms", "bland_altman"):
        monkeypatch.setattr(figures, name, lambda *_: "")
