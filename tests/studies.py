"""Small studies for tests."""

from crossprom.files.documents import dump_document
from crossprom.study.folder import open_study

NORDIC_SITES = {
    "copenhagen": {"country": "DK", "locales": ["da", "en"], "files": "inbox/copenhagen"},
    "oslo": {"country": "NO", "locales": ["nb", "en"], "files": "inbox/oslo"},
    "umea": {"country": "SE", "locales": ["sv"], "files": "inbox/umea"},
}


def make_study(folder, **settings):
    """A three-country KOOS practice study, but for the keys given. None removes a key."""
    defaults = {
        "id": "trial",
        "title": "Trial",
        "practice": True,
        "instruments": ["koos"],
        "visits": ["baseline", "year1"],
        "reference_country": "DK",
        "sites": NORDIC_SITES,
    }
    folder.mkdir(parents=True, exist_ok=True)
    kept = {key: value for key, value in (defaults | settings).items() if value is not None}
    (folder / "study.yaml").write_bytes(dump_document(kept))
    return open_study(folder)
