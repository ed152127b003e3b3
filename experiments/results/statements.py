"""What a certificate says, in words."""

from arena.proof.certificate import Certificate
from arena.rules import Rules
from experiments.results.setting import setting


def headline(certificate: Certificate) -> str:
    winner = {"pursuer": "The pursuer wins", "evader": "The evader wins", "undecided": "Undecided"}
    return f"{winner[certificate.verdict]} in {setting(certificate.polygon, certificate.rules)}"


def sighting(rounds: int, rules: Rules) -> str:
    """What a sweep proves."""
    when = f"within {rules.units.duration(rounds)}" if rounds else "at the start"
    return f"Proved: every intruder is seen {when}."


def own_generator(attributes: list[str]) -> str:
    """What a plug-in does who keeps a generator, and why that matters."""
    return (
        f"draws from a generator of her own ({', '.join(attributes)}), so he foresees those draws, and "
        "every game has the same ones. For real chance, set randomised = True in her class, draw from "
        "seen.rng, and run `outrook estimate`"
    )


def statement(certificate: Certificate) -> str:
    lower, upper = certificate.lower, certificate.upper
    time = certificate.rules.units.duration
    if lower is None:
        return "He evades every deterministic pursuer for ever."
    if upper is None:
        bound = f" No deterministic pursuer can promise a capture in fewer than {time(lower)}."
        return f"Neither player is proved to win.{bound * (lower > 0)}"
    if certificate.sweep is not None:
        return sighting(certificate.sweep.bound, certificate.rules)
    if upper == 0:
        return "She captures every evader at the start."
    fewer = (
        "fewer"
        if lower == upper
        else f"fewer than {time(lower) if certificate.rules.speed else format(lower, ',')}"
    )
    bound = f", and no deterministic pursuer can promise {fewer}"
    return f"She captures every evader within {time(upper)}{bound * (lower > 0)}."
