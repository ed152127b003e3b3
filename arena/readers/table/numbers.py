"""The numbers in the cells of a table, in either decimal convention."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from arena.errors import InputError


def _number_pattern(decimal_mark: str, group_mark: str) -> re.Pattern[str]:
    mark, groups = re.escape(decimal_mark), f"[{group_mark} '\u2019]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{groups}\d{{3}})++|\d++)"
    decimal = rf"(?:{whole}(?:{mark}\d*+)?|{mark}\d++)(?:e[-+]?\d++)?"
    return re.compile(rf"[-+]?(?:{decimal}|\d++/\d++|nan|inf(?:inity)?)", re.IGNORECASE | re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_LONGEST_NUMBER = 1000
_GROUP_MARKS = {".": re.compile("[, '\u2019]"), ",": re.compile("[. '\u2019]")}


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_NUMBER and bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def decimal_mark(cells: Sequence[tuple[int, str]], delimiter: str) -> str:
    """The decimal mark of these numbers, each with its line. "1,234" alone does not tell."""
    only: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, cell in cells:
        fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(fits) == 1:
            only.setdefault(fits[0], (line, cell))
        # Semicolons go with decimal commas and other delimiters with points, so only the reverse is in doubt.
        elif ("." if delimiter == ";" else ",") in cell:
            doubtful = doubtful or (line, cell)
    if len(only) == 2:
        (line, cell), (other_line, other) = only["."], only[","]
        raise InputError(
            f"line {line} has {cell} but line {other_line} has {other}; use one decimal mark throughout"
        )
    if only:
        return next(iter(only))
    if doubtful:
        raise InputError(
            f"line {doubtful[0]}: {doubtful[1]} could have a decimal mark or a thousands separator; "
            "save the numbers without separators, or with four decimals"
        )
    return "," if delimiter == ";" else "."


def to_float(cell: str, mark: str, line: int) -> float:
    """The value of a number that is written with this decimal mark, or as a fraction p/q."""
    if len(cell) > _LONGEST_NUMBER or not _NUMBER[mark].fullmatch(cell):
        raise InputError(f"line {line}: {cell!r:.40} is not a number")
    if "/" not in cell:
        return float(_GROUP_MARKS[mark].sub("", cell).replace(",", "."))
    try:
        return float(Fraction(cell))
    except (ZeroDivisionError, OverflowError) as error:
        raise InputError(f"line {line}: the fraction {cell:.40} has no finite value") from error
