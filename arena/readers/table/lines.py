"""The lines of a table's text: its comments set aside, and each row on a line of its own."""

from __future__ import annotations

import csv
import re
import unicodedata

from arena.errors import InputError
from arena.readers.outline.axes import without_units
from arena.readers.source import check_vertex_count
from arena.readers.table.numbers import is_number

Lines = list[tuple[int, str]]

MAX_COLUMNS = 1000
_LONGEST_LINE = 8 * 2**20
DELIMITERS = ";\t|, "

# A spreadsheet's error values begin with # too, and must not make a vertex vanish. Nor may a colour.
_COLOUR = r"(?i:[0-9a-f]{6}|[0-9a-f]{8}|(?=\d{0,2}[a-f])[0-9a-f]{3})"
_COMMENT = re.compile(
    rf'^"?(?:#(?!N/A|[A-Z/0]++[!?]|NV\b|#{{3,}}[,;\t]|{_COLOUR}"?[,;\t| ].*\d[,;\t| ]++[-+."]*+\d)|//|%)'
    rf"|(?<=[\s,;])(?:# |//)|(?<= )#(?!N/A|{_COLOUR}\b)"
)
_DASHES = str.maketrans("\u2212\u2013", "--", "\u200b\u200e\u200f")
_BETWEEN_POINTS = re.compile(r"[)\]]\s*+[,;]?\s*+[(\[]")
# A quote opens a cell only at the cell's start, and one that is alone there is a ditto mark.
_QUOTED = re.compile(r'(?<![^,;\t| \n])"(?!\n|[,;\t|])(?:[^"]|""){0,4000}+"(?![^,;\t| \n])')


def content_lines(text: str) -> tuple[Lines, Lines]:
    """The numbered lines with content, and the lines that are only a comment."""
    check_vertex_count(text.count("\n") // 2)  # allows for a blank line after each
    if len(text) > _LONGEST_LINE and max(map(len, text.split("\n"))) > _LONGEST_LINE:
        raise InputError(f"a line is longer than the limit of {_LONGEST_LINE // 2**20} MB")
    text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    lines: Lines = []
    comments: Lines = []
    number = at = 0
    while at <= len(text):
        number += 1
        end, bare = _row_at(text, at)
        line = text[at:end].replace("\n", " ").strip(" ")
        if comment := _COMMENT.search(bare.strip(" ") if bare else line):
            if comment.start() == 0:
                comments.append((number, line))
            line = line[: comment.start()]
        if line.startswith(("(", "[")):  # points as a program prints them: (0, 0), (4, 0)
            check_vertex_count(line.count(")") + line.count("]"))
            lines += [(number, point.strip("()[],; ")) for point in _BETWEEN_POINTS.split(line)]
        elif line.strip():
            lines.append((number, line))
        number += text.count("\n", at, end)
        at = end + 1
    check_vertex_count(len(lines))
    return lines, comments


def _row_at(text: str, start: int) -> tuple[int, str]:
    """Where the row that starts here ends. If it has quoted cells, also the row with their text blanked."""
    end, at, bare = _line_end(text, start), start, ""
    if text.find('"', start, end) < 0 or end - start > 2**16 or _COMMENT.match(text[start:end].lstrip(" ")):
        return end, ""
    while (quote := text.find('"', at, end)) >= 0 and not _COMMENT.search("_" + text[at:quote]):
        cell = _QUOTED.match(text, quote)
        stop = cell.end() if cell else quote + 1
        bare += text[at:quote] + "_" * (stop - quote)
        at, end = stop, _line_end(text, stop)
    return end, bare + text[at:end]


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def split(line: str, delimiter: str, most: int = MAX_COLUMNS) -> list[str]:
    if delimiter == " ":
        line = without_units(line).replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError("a line is too long to be a row of a table") from error
    if len(cells) > most:
        raise InputError(f"a line has more columns than the limit of {most:,}")
    # Spreadsheets protect text as ="1.5" or '1.5.
    return [cell.strip().removeprefix("=").strip("\"'") for cell in cells]


def find_delimiter(lines: Lines) -> str:
    """The delimiter that finds two numbers on most lines, and then leaves least text between them."""
    sample = [line[:MAX_COLUMNS] for _, line in lines[:: len(lines) // 100 + 1]]

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [[cell for cell in split(line, delimiter, MAX_COLUMNS + 1) if cell] for line in sample]
        texts = [len(row) - found for row in rows if (found := sum(map(is_number, row))) > 1]
        return len(texts), -sum(texts)

    return max(DELIMITERS, key=fit)
