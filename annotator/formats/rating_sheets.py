"""Rating sheets as labs keep them, joined by clip name and never by row order.

Where a table has no column for them, the rater is named after the file and the group (a method)
after the worksheet. Letter case, folder and suffix of a clip's name may differ between raters,
unless one rater's list tells two clips apart by them.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from annotator.formats.file_names import path_parts, without_audio_suffix
from annotator.formats.rating_table import Entry, RatingTable, read_rating_table
from annotator.formats.source import Source, Unrecognised, find_sources, quoted, unrecognised
from annotator.formats.table import Table
from annotator.formats.table_reader import TABLE_SUFFIXES, read_tables
from annotator.model.errors import file_error
from annotator.model.text import name_key, tidy

_UNNAMED_GROUP = "ratings"
_DEFAULT_SHEET = re.compile(
    r"(sheet|table|tabelle|feuille|feuil|hoja|foglio|planilha|blad|lembar|лист)? ?1?", re.IGNORECASE
)


class Rating(NamedTuple):
    group: str
    clip: str
    rater: str
    single: bool


@dataclass(frozen=True)
class RatingSheets:
    ratings: tuple[Rating, ...]
    """In the files' order, with one spelling for each group, clip and rater, and no repeats."""
    clips: Mapping[str, tuple[str, ...]]
    """Each group's clips, including those that nobody rated."""
    notes: tuple[str, ...] = ()
    """What was passed over, for the user to check."""


def read_rating_sheets(paths: Sequence[Path]) -> RatingSheets:
    """Read files and folders. Ratings that contradict each other are refused."""
    notes: list[str] = []
    files = []
    for source in find_sources(paths, TABLE_SUFFIXES):
        if sheets := _read(source, notes):
            files.append(sheets)
    if not files:
        raise file_error(", ".join(map(str, paths)), "no rating sheets were found")
    entries = _with_one_spelling(_with_names(files))
    first: dict[tuple[str, str, str], tuple[Table, Entry]] = {}
    for table, entry in entries:
        if entry.single is None:
            continue
        other_table, other = first.setdefault(entry[1:4], (table, entry))
        if other.single != entry.single:
            place = other_table.remark("", other.row).rstrip(": ")
            cause = f"{entry.rater} rates {quoted(entry.clip)} differently here and in {place}"
            raise table.error(cause, entry.row)
    ratings = tuple(Rating(*key, bool(entry.single)) for key, (_, entry) in first.items())
    listed: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for _, entry in entries:
        listed[entry.group][entry.clip] = None
    clips = {group: tuple(names) for group, names in listed.items()}
    return RatingSheets(ratings, clips, tuple(notes))


def _read(source: Source, notes: list[str]) -> list[RatingTable]:
    try:
        read = [
            (table, read_rating_table(table)) for table in read_tables(source.path) if table.rows
        ]
        if not any(sheet for _, sheet in read):
            cause = "not a rating sheet: it needs a column of clip names and one of 1 and 0"
            raise unrecognised(source.path, cause)
    except Unrecognised as error:
        if source.folder is None:
            raise
        notes.append(f"{error} (passed over)")
        return []
    for table, sheet in read:
        notes += sheet.notes if sheet else [table.remark("passed over: it holds no ratings")]
    return [sheet for _, sheet in read if sheet]


def _with_names(files: list[list[RatingTable]]) -> list[tuple[Table, Entry]]:
    """Fill in the raters and groups that the tables leave to file and sheet names."""
    stems = Counter(name_key(sheets[0].table.path.stem) for sheets in files)
    named = []
    for sheets in files:
        path = sheets[0].table.path
        folder = path.absolute().parent.name
        has_twin = stems[name_key(path.stem)] > 1
        for sheet in sheets:
            rater, group = path.stem, sheet.table.sheet
            if len(sheets) == 1 and _DEFAULT_SHEET.fullmatch(group):
                group = ""
            if len({entry.rater for entry in sheet.entries}) > 1:
                group = group or (f"{folder}/{path.stem}" if has_twin else path.stem)
            elif has_twin and (group or len(stems) == 1):  # ana/ratings.xlsx, ben/ratings.xlsx
                rater = folder if len(stems) == 1 else f"{folder}/{path.stem}"
            elif max(stems.values()) > 1:  # rms/ana.csv, rms/ben.csv, sd/ana.csv
                group = group or folder
            group = group or _UNNAMED_GROUP
            named += [
                (sheet.table, Entry(e.row, e.group or group, e.clip, e.rater or rater, e.single))
                for e in sheet.entries
            ]
    return named


def _with_one_spelling(entries: list[tuple[Table, Entry]]) -> list[tuple[Table, Entry]]:
    groups = _first_spellings(entry.group for _, entry in entries)
    raters = _first_spellings(entry.rater for _, entry in entries)

    @cache
    def keys(clip: str) -> tuple[str, str]:
        parts = path_parts(clip)
        return name_key(without_audio_suffix(parts[-1])), tidy("/".join(parts))

    spellings: defaultdict[tuple[str, str, str], set[str]] = defaultdict(set)
    for _, entry in entries:
        loose, exact = keys(entry.clip)
        spellings[groups[entry.group], loose, raters[entry.rater]].add(exact)
    told_apart = {key[:2] for key, names in spellings.items() if len(names) > 1}
    clips: dict[tuple[str, str], str] = {}
    unified = []
    for table, entry in entries:
        group, (loose, exact) = groups[entry.group], keys(entry.clip)
        clip = exact if (group, loose) in told_apart else clips.setdefault((group, loose), exact)
        unified.append((table, Entry(entry.row, group, clip, raters[entry.rater], entry.single)))
    return unified


def _first_spellings(names: Iterable[str]) -> dict[str, str]:
    first: dict[str, str] = {}
    return {name: first.setdefault(name_key(name), tidy(name)) for name in dict.fromkeys(names)}
