"""NHS England's published Oxford Knee Scores, 2018/19."""

from decimal import Decimal

from crossprom.files.documents import dump_document
from tests.needs import shared

# In the questionnaire's order, which is not the file's.
TOPICS = [
    *("Pain", "Washing", "Transport", "Walking", "Standing", "Limping"),
    *("Kneeling", "Night Pain", "Work", "Confidence", "Shopping", "Stairs"),
]


def columns(when):
    return {
        "items": {f"q{n}": f"Knee Replacement {when} Q {t}" for n, t in enumerate(TOPICS, start=1)},
        "scores": {"total": f"Knee Replacement {when} Q Score"},
    }


def numbers(cells):
    return [Decimal(cell) if cell else None for cell in cells]


def test_all_6000_published_results_are_reproduced(score):
    content = shared("data/nhs-proms-knee.csv").read_bytes()
    both = {"visits": {"pre": columns("Pre-Op"), "post": columns("Post-Op")}, "missing": [9]}
    result = score(content, "-i oks --map m", m=dump_document(both))
    ours = numbers(result["pre_oks_total"] + result["post_oks_total"])
    published = [result[f"Knee Replacement {when} Q Score"] for when in ("Pre-Op", "Post-Op")]
    assert ours == numbers(published[0] + published[1])
    assert (len(ours), ours.count(None), result.err) == (6000, 123 + 181, "")
    one = score(content, "-i oks --map m --missing 9", m=dump_document(columns("Pre-Op")))
    assert one["oks_total"] == result["pre_oks_total"]


def test_the_undeclared_9_is_refused_and_suggested(score):
    content = shared("data/nhs-proms-knee.csv").read_bytes()
    result = score(content, "-i oks --map m", m=dump_document(columns("Pre-Op")))
    assert result.status == 1
    assert "--missing=9" in result.err
