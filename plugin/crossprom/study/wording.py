"""Which wording a study's forms use."""

from collections.abc import Sequence

from crossprom.problems import CrosspromError
from crossprom.study.folder import StudyFolder
from crossprom.wording.practice import practice_wording
from crossprom.wording.texts import Wording


def site_wording(study: StudyFolder, instrument: str, locales: Sequence[str]) -> dict[str, Wording]:
    """By locale. Practice wording is used only if the study says ``practice: true``."""
    used = study.instruments[instrument]
    if not study.settings.practice:
        cause = f"The study has no approved wording for {instrument} in {', '.join(locales)}."
        remedy = "Add it with crossprom wording import, or set practice: true to rehearse."
        raise CrosspromError(study.document.problem("no-wording", ["practice"], cause, remedy))
    return {locale: practice_wording(used.instrument, used.path, locale) for locale in locales}
