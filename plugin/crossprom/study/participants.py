"""The study's list of participants: a spreadsheet with an id and a site in each row.

Only the ids ever go to a server. The other columns, such as an operation date, stay on this
computer for exports and reports to join on. A participant may have several rows, one for each
side, say, but belongs to one site.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from crossprom.files.spellings import tidy
from crossprom.files.tables import Table, header_key, open_table
from crossprom.problems import CrosspromError, Problem, Problems

_MOST_FAULTY_ROWS = 20


@dataclass(frozen=True, slots=True)
class Participant:
    """One row of the list."""

    id: str
    site: str
    row: int
    cells: dict[str, str]
    """Every column of the row, as text."""


@dataclass(frozen=True)
class Participants:
    table: Table
    """For finding a column by name, and for saying where a cell is."""
    rows: Sequence[Participant]

    def __iter__(self) -> Iterator[Participant]:
        return iter(self.rows)

    def ids_at(self, site: str) -> list[str]:
        """Each id once, in the spreadsheet's order."""
        return list(dict.fromkeys(row.id for row in self.rows if row.site == site))


def read_participants(path: Path, sites: Collection[str]) -> Participants:
    """The column ``site`` may be left out in a study that has only one."""
    table = open_table(path, knows=lambda key: key in ("participant", "site"))
    id_column, site_column = table.find("participant"), table.find("site")
    if id_column is None or (site_column is None and len(sites) != 1):
        cause = f"There is no column called {'site' if id_column else 'participant'}."
        remedy = "Head the study ids `participant`, and each one's site `site`."
        raise CrosspromError(Problem("missing-column", table.name, cause, remedy))
    by_spelling = {header_key(site): site for site in sites}
    rows = []
    for row, cells in table.records():
        site = cells[site_column] if site_column else next(iter(sites))
        site = by_spelling.get(header_key(site), site)
        rows.append(Participant(tidy(cells[id_column]), site, row, cells))
    faults = list(_faults(table, rows, sites))
    if (more := len(faults) - _MOST_FAULTY_ROWS) > 0:
        cause, remedy = f"{more:,} more rows have faults.", "Correct these first."
        faults[_MOST_FAULTY_ROWS:] = [Problem("more-problems", table.name, cause, remedy)]
    Problems(faults).raise_any()
    return Participants(table, rows)


def _faults(table: Table, rows: Sequence[Participant], sites: Collection[str]) -> Iterator[Problem]:
    first_rows: dict[str, Participant] = {}
    for row in rows:
        where = table.where(row.row)
        if not row.id:
            cause, remedy = "The participant has no id.", "Fill it in, or remove the row."
            yield Problem("missing-participant", where, cause, remedy)
        elif min(row.id) < " ":
            cause, remedy = "The id holds a line break, a tab or the like.", "Type it again."
            yield Problem("bad-participant", where, cause, remedy)
        elif row.site not in sites:
            cause = f"The study has no site '{row.site}'." if row.site else "The site is empty."
            yield Problem("unknown-site", where, cause, f"Write one of: {', '.join(sites)}.")
        elif (first := first_rows.setdefault(row.id, row)).site != row.site:
            cause = f"Row {first.row} has the same id at another site, {first.site}."
            remedy = "An id stands for one person in the whole study: change one of the two."
            yield Problem("participant-at-two-sites", where, cause, remedy)
