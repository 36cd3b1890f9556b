"""The versions that a review has before it, side by side, with their differences marked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from crossprom.adaptation.comprehension import ItemResult
from crossprom.adaptation.differences import Marked, marked
from crossprom.adaptation.lines import completed, in_order
from crossprom.adaptation.protocol import Kind
from crossprom.adaptation.state import Adaptation, Round

ORIGINAL = "original"
CURRENT = "current version"


@dataclass(frozen=True)
class Version:
    name: str
    locale: str
    texts: Mapping[str, str]
    against: tuple[Mapping[str, str], ...] = ()

    def cell(self, key: str) -> Marked:
        return marked(self.texts.get(key, ""), (t[key] for t in self.against if key in t))


def keys_before(adaptation: Adaptation, found: Round) -> list[str]:
    return in_order(adaptation.instrument, {*adaptation.start.original, *found.base})


def original(adaptation: Adaptation) -> Version:
    start = adaptation.start
    return Version(ORIGINAL, start.source.locale, completed(adaptation.instrument, start.original))


def translations(adaptation: Adaptation, found: Round) -> list[Version]:
    """Forward ones are marked against each other, and backward ones against the original."""
    start = adaptation.start
    texts = {name: found.content(name).texts for name in found.codes if name in found.returns}
    if found.stage.kind is Kind.BACK:
        source = (original(adaptation).texts,)
        return [Version(name, start.source.locale, own, source) for name, own in texts.items()]
    everyone = tuple(texts.values())
    return [Version(name, start.target.locale, own, everyone) for name, own in texts.items()]


def versions_before(adaptation: Adaptation, review: Round) -> list[Version]:
    stage, target = review.stage, adaptation.start.target.locale
    versions = [original(adaptation)] if stage.shows_original else []
    versions += [
        Version(f"version in {locale}", locale, completed(adaptation.instrument, texts))
        for locale, texts in review.context.items()
    ]
    shows_base = stage.shows_original and review.base == adaptation.start.original
    for found in _shown(review):
        if found.stage.kind is Kind.BACK and not shows_base:
            versions.append(Version(CURRENT, target, review.base))
            shows_base = True
        if found.review:
            versions.append(Version(found.stage.version, target, found.review.texts))
            shows_base |= found.review.texts == review.base
        elif found.stage.kind in (Kind.FORWARD, Kind.BACK):
            versions += translations(adaptation, found)
    if review.base and not shows_base:
        versions.append(Version(CURRENT, target, review.base))
    return versions


def remarks_before(adaptation: Adaptation, review: Round) -> dict[str, str]:
    """By key: the translators' comments, and what the pre-test found."""
    remarks: dict[str, list[str]] = {}
    for found in _shown(review):
        for name, entry in found.returns.items():
            for key, comment in entry.content.comments.items():
                remarks.setdefault(key, []).append(f"{name}: {comment}")
    if pretest := review.shown(Kind.PRETEST):
        for result in adaptation.results(pretest):
            remarks[f"item.{result.item}"] = list(_pretest_remarks(result))
    return {key: "\n".join(lines) for key, lines in remarks.items()}


def _pretest_remarks(result: ItemResult) -> Iterator[str]:
    yield from (f"To resolve: {finding}" for finding in result.findings)
    if (ratings := result.ratings) and result.passes:
        yield f"Passes: median {ratings.median}, range {ratings.lowest} to {ratings.highest}."
    yield from (f"Suggested: {suggestion}" for suggestion in result.suggestions)


def _shown(review: Round) -> list[Round]:
    return [review.earlier[stage] for stage in review.stage.shows if stage in review.earlier]
