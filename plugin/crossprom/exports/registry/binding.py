"""Fitting a profile to a study, and finding all that is wrong before any row is read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from crossprom.exports.columns import Column
from crossprom.exports.joining import Register
from crossprom.exports.privacy import Privacy
from crossprom.exports.registry.cells import Cell, Source
from crossprom.exports.registry.profile import FOLDER, Columns, FoundProfile, ProfileColumn
from crossprom.problems import Problems
from crossprom.responses.model import Selection
from crossprom.study.folder import StudyFolder
from crossprom_scoring.phrasing import suggestion, use_one_of

JOINED = "participants."
_OF_THE_PARTICIPANT = ("participant", "site", "country", "side")


@dataclass(frozen=True)
class Layout:
    """One kind of row."""

    name: str
    instruments: Sequence[str]
    cells: Sequence[Cell]


class Binding:
    """``columns`` are those of every instrument in the study."""

    def __init__(
        self,
        found: FoundProfile,
        study: StudyFolder,
        columns: Sequence[Column],
        selection: Selection,
        privacy: Privacy,
    ) -> None:
        self.found, self._profile = found, found.profile
        self._study, self._selection, self._privacy = study, selection, privacy
        self._columns = {column.name: column for column in columns}
        self._problems = Problems()
        self.visits = self._visits()
        """The registry's code for each visit that it takes."""
        self.layouts = list(self._layouts())
        self._check_whole()
        self._problems.raise_any()

    @property
    def instruments(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.layouts for name in each.instruments))

    @property
    def converts(self) -> bool:
        return any(cell.rules.converted for each in self.layouts for cell in each.cells)

    @cached_property
    def _register(self) -> Register | None:
        has_table = self._study.settings.participants
        return Register(self._study, self._profile.date_order) if has_table else None

    def _fault(self, keys: tuple[str, ...], cause: str, remedy: str) -> None:
        self._problems.add(self.found.problem(keys, cause, remedy))

    def _edit(self, what: str) -> str:
        if not self.found.is_built_in:
            return f"Set {what} in the profile."
        name = self.found.name
        return f"Write {FOLDER}/{name}.yaml with `extends: {name}`, and set {what} there."

    def _visits(self) -> dict[str, str]:
        ours = list(self._study.settings.visits)
        given = {name.lower(): code for name, code in self._profile.visits.items()}
        if not given:
            return {name: name for name in ours}
        if not self.found.is_built_in:
            for name in self.found.document.value.visits:
                if name.lower() not in map(str.lower, ours):
                    cause = f"The study has no visit '{name}'."
                    self._fault(("visits", name), cause, use_one_of(ours))
        codes = {name: given[name.lower()] for name in ours if name.lower() in given}
        chosen = [name for name in codes if name in (self._selection.visits or ours)]
        if not chosen:
            cause = f"The registry's codes for the visits {', '.join(ours)} are not known."
            self._fault(("visits",), cause, self._edit("`visits`"))
        for code in dict.fromkeys(codes.values()):
            if len(rivals := [name for name in chosen if codes[name] == code]) > 1:
                cause = f"{' and '.join(rivals)} would both go as {code}."
                self._fault(
                    ("visits",), cause, f"Choose with --visit. Or: {self._edit('`visits`')}"
                )
        return codes

    def _layouts(self) -> Iterator[Layout]:
        profile = self._profile
        wanted = self._selection.instruments or self._study.instruments
        if not profile.blocks:
            cells = self._cells(profile.columns, ())
            used = {source.instrument for cell in cells for source in cell.sources}
            if instruments := [name for name in wanted if name in used]:
                yield Layout("", instruments, cells)
        for name, block in profile.blocks.items():
            if instruments := [each for each in block.instruments if each in wanted]:
                absent = [each for each in block.instruments if each not in self._study.instruments]
                yield Layout(
                    name, instruments, self._cells(profile.columns | block.columns, absent)
                )

    def _cells(self, columns: Columns, absent: Sequence[str]) -> list[Cell]:
        """``absent`` are instruments that the profile provides for and the study does not use."""
        cells = []
        for name, rules in self._spelled_out(columns):
            sources = [
                s for text in rules.sources if (s := self._source(name, rules, text, absent))
            ]
            self._check_column(name, rules, sources)
            register = self._register if any(source.is_joined for source in sources) else None
            if sources or not rules.if_held:
                setting = (self._profile, self.visits, self._privacy, register)
                cells.append(Cell(name, rules, sources, *setting))
        return cells

    def _spelled_out(self, columns: Columns) -> Iterator[tuple[str, ProfileColumn]]:
        """``k_*: koos_*`` stands for a column for each item."""
        for name, rules in columns.items():
            stem = rules.sources[0].lower().removesuffix("_*") if len(rules.sources) == 1 else ""
            if "*" in name and stem in self._study.instruments:
                for item in self._study.instruments[stem].instrument.items:
                    its_own = rules.model_copy(update={"sources": (f"{stem}_{item}",)})
                    yield name.replace("*", item), its_own
            else:
                yield name, rules

    def _source(
        self, name: str, rules: ProfileColumn, text: str, absent: Sequence[str]
    ) -> Source | None:
        if text.lower().startswith(JOINED):
            return self._joined(name, rules, text[len(JOINED) :])
        column, keys = self._columns.get(text.lower()), ("columns", name)
        if text.lower().endswith(("_pooled", "_pooling")):
            if self._profile.national:
                cause = f"{text} is converted, and a national registry gets original scores."
                self._fault(keys, cause, f"Use {text.rpartition('_')[0]}.")
            elif not rules.converted:
                cause = f"{text} is converted, and could be taken for the patient's own score."
                remedy = "Add `converted: true` if the registry knows the column to hold such."
                self._fault(keys, cause, remedy)
            elif column is None and self._study.pooling is None:
                self._fault(keys, "There is no country to convert to.", "Give one with --to.")
            elif column is None:
                self._unknown(keys, text)
        elif column is None and not text.lower().startswith(tuple(f"{n}_" for n in absent)):
            self._unknown(keys, text)
        if column is None:
            return None
        is_number = column.kind in ("integer", "decimal")
        source = Source(column.name, False, column.instrument, column.kind == "date", is_number)
        if column.kind == "decimal" and rules.decimals not in (None, column.decimals):
            rounding = (column, rules.decimals or 0)
            return source._replace(name=f"{column.name}.{rules.decimals}", rounding=rounding)
        return source

    def _unknown(self, keys: tuple[str, ...], text: str) -> None:
        otherwise = f"Name a column of the CSV export, or {JOINED}<column>."
        remedy = suggestion(text.lower(), self._columns, otherwise)
        self._fault(keys, f"A response has no '{text}'.", remedy)

    def _joined(self, name: str, rules: ProfileColumn, header: str) -> Source | None:
        column = self._register and self._register.find(header)
        if not (self._register and column):
            return None
        if self._privacy.pseudonyms and not rules.anonymous:
            cause = f"{name} comes from the participant table, and could undo the pseudonyms."
            remedy = f"Leave it out, or if it cannot: {self._edit('`anonymous: true` for it')}"
            self._fault(("columns", name), cause, remedy)
        is_date = rules.date_format is not None or self._register.holds_dates(column)
        return Source(column, is_joined=True, is_date=is_date)

    def _check_column(self, name: str, rules: ProfileColumn, sources: Sequence[Source]) -> None:
        keys, codes = ("columns", name), self._profile.visits.values() or self.visits.values()
        joined = [text[len(JOINED) :] for text in rules.sources if text.lower().startswith(JOINED)]
        is_needed = rules.required or not (rules.if_held or self._is_inherited(name))
        if joined and not sources and is_needed:
            table = self._study.settings.participants
            cause = f"{name} needs a column '{joined[0]}' in the participant table."
            remedy = f"Add it to {table}." if table else "Name one as `participants` in study.yaml."
            self._fault(keys, cause, f"{remedy} Or: {self._edit('its `from` or `value`')}")
        if not rules.sources and rules.value is None:
            self._fault(keys, "The column has no origin.", "Give from, or a value such as ''.")
        for code in filter(None, (rules.visit, *rules.required_at)):
            if code not in codes and not self._is_inherited(name):
                remedy = use_one_of(dict.fromkeys(codes))
                self._fault(keys, f"The profile has no visit '{code}'.", remedy)
        varies = any(not (s.is_joined or s.name in _OF_THE_PARTICIPANT) for s in sources)
        if self._profile.row == "participant" and varies and rules.visit is None:
            cause = "A row holds all of a participant's visits, and the column names none."
            self._fault(keys, cause, "Add `visit` to it.")

    def _is_inherited(self, name: str) -> bool:
        """A built-in profile provides for more than any one study has."""
        own = self.found.document.value
        return self.found.is_built_in or bool(own.extends and name not in own.columns)

    def _check_whole(self) -> None:
        profile = self._profile
        names = set(profile.columns).union(*(block.columns for block in profile.blocks.values()))
        for name in profile.key:
            if name not in names:
                self._fault(("key",), f"There is no column {name}.", "Check its spelling.")
        for layout in self.layouts:
            spelled = [cell.name for cell in layout.cells]
            for name in {name for name in spelled if spelled.count(name) > 1}:
                self._fault(("columns", name), "Two columns have this name.", "Rename one.")
        taken = [name for block in profile.blocks.values() for name in block.instruments]
        for name in {name for name in taken if taken.count(name) > 1}:
            self._fault(("blocks",), f"Two blocks take {name}.", "Keep it in one of them.")
        if not self.layouts and not self._problems:
            cause = "The profile takes no answer or score of the instruments to be exported."
            remedy = f"It takes {', '.join(taken)}." if taken else "Add columns for them."
            self._fault((), cause, remedy)
        if len(self.layouts) > 1 and not profile.template:
            kinds = " and ".join(layout.name for layout in self.layouts)
            cause = f"The files for {kinds} have different columns."
            self._fault((), cause, "Export one at a time, with --instrument.")
        if profile.redcap and (profile.template or profile.decimal_mark != "."):
            cause = "A REDCap import has neither a template nor decimal commas."
            self._fault(("redcap",), cause, "Remove one of the keys.")
