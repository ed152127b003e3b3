"""Small pieces of the sentences that Outrook prints."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float) -> str:
    """Three significant digits, or a whole number from 1,000 up."""
    return f"{value + 0.0:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value + 0.0:.3g}"


def exact(value: float) -> str:
    """Every digit, since a game may hang on the last."""
    return repr(float(value)).removesuffix(".0")


def printable(text: str) -> str:
    """A user's text as one line, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)
