"""Keeps text from being run as a formula when a spreadsheet opens a CSV or TSV file.

Text that starts like a formula gets an apostrophe in front. So does text that already looks
guarded, which makes the guard reversible. A plain signed number is left alone.
"""

import re

_FORMULA_START = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def guarded(text: str) -> str:
    risky = _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text)
    return f"'{text}" if risky else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text, 1) else text
