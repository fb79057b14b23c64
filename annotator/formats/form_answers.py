"""Ratings as an online form gives them: a row for each rater and a column for each clip."""

import re
from dataclasses import replace

from annotator.formats import limits
from annotator.formats.file_names import is_audio_name
from annotator.formats.table import HEADER_SEARCH_ROWS, RATER_COLUMNS, Row, Table

_WHO_COLUMNS = (*RATER_COLUMNS, "name", "yourname", "student", "emailaddress", "email", "username")
_GRID_QUESTION = re.compile(r".*\[([^\[]+)\]", re.DOTALL)


def clips_in_rows(table: Table) -> Table:
    """Such a table in long form. Any other is returned as it is."""
    top = table.rows[:HEADER_SEARCH_ROWS]
    named = [index for index, row in enumerate(top) if any(map(_clip_in, row.cells))]
    if len(named) != 1 or named[0] == len(top) - 1:
        return table
    clips = {c: clip for c, cell in enumerate(top[named[0]].cells) if (clip := _clip_in(cell))}
    if len(clips) < 2:
        return table
    answers = table.below(named[0])
    who = answers.column(_WHO_COLUMNS)
    if who is None and 0 not in clips and answers.keys[0] != "timestamp":
        who = 0
    limits.refuse_above(limits.RATINGS, len(clips) * len(answers.rows), "ratings", table.path)
    rows = [Row(answers.header.line, ["clip", "rater", "single"])]
    for row in answers.rows:
        rater = f"line {row.line}" if who is None else row.cell(who)
        rows += (Row(row.line, [clip, rater, row.cell(c)]) for c, clip in clips.items())
    return replace(table, rows=rows, notes=answers.notes)


def _clip_in(heading: str) -> str:
    """`a.wav` from `a.wav` or `Is this one cough? [a.wav]`."""
    name = match[1] if (match := _GRID_QUESTION.fullmatch(heading)) else heading
    return name if is_audio_name(name) else ""
