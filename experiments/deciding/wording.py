"""What a certificate says, in words."""

from arena.proof.certificate import Certificate
from arena.rules import Rules


def _rounds(count: int) -> str:
    return f"{count:,} round{'s' * (count != 1)}"


def headline(certificate: Certificate) -> str:
    winner = {"pursuer": "The pursuer wins", "evader": "The evader wins", "undecided": "Undecided"}
    return f"{winner[certificate.verdict]} in {certificate.polygon.name}"


def statement(certificate: Certificate) -> str:
    lower, upper = certificate.lower, certificate.upper
    if lower is None:
        return "He evades every deterministic pursuer for ever."
    if upper is None:
        bound = f" No deterministic pursuer can promise a capture in fewer than {_rounds(lower)}."
        return f"Neither player is proved to win.{bound * (lower > 0)}"
    if upper == 0:
        return "She captures every evader at the start."
    fewer = "fewer" if lower == upper else f"fewer than {lower:,}"
    bound = f", and no deterministic pursuer can promise {fewer}"
    return f"She captures every evader within {_rounds(upper)}{bound * (lower > 0)}."


def rules_text(certificate: Certificate) -> str:
    """The capture radius, and any other rule that is not the default. A game may hang on the last digit."""
    usual = Rules().to_dict() | {"capture_radius": None}
    return ", ".join(
        f"{name.replace('_', ' ')} {repr(value).removesuffix('.0')}"
        for name, value in certificate.rules.to_dict().items()
        if value != usual[name]
    )
