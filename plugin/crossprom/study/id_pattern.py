"""The pattern for participant ids, which Python, Java and JavaScript must all read alike."""

import re

_NOT_PORTABLE = re.compile(r"""\(\?(?!:)|\\[AZzpPQEuNx0-9]|\[\[|&&|[+*?}]\+|\{,|['"]|\$\{""")


def checked_pattern(pattern: str) -> str:
    """The pattern without anchors: it always has to match the whole id."""
    try:
        if found := _NOT_PORTABLE.search(pattern):
            raise ValueError(
                f"Tablets and browsers do not agree on '{found[0]}' in a pattern. "
                "Keep to letters, [ ] ranges, { } counts, ( ) and |, as in DK-[0-9]{4}."
            )
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(
            f"This is not a regular expression ({error}). Write it like DK-[0-9]{{4}}."
        ) from None
    return re.sub(r"^\^|(?<!\\)\$$", "", pattern)


def matches(pattern: str, participant: str) -> bool:
    return re.fullmatch(pattern, participant, re.ASCII) is not None
