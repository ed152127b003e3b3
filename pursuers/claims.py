"""Claims: statements about a pursuer that the referee checks, each with a signed margin."""

from dataclasses import dataclass

from arena.rules import TOLERANCE, Rules
from arena.system.jit import Record, inlined, struct


@dataclass(frozen=True)
class Claim:
    """A named, checkable statement.

    Attributes:
        source: where it is made, such as "Lemma 2.7".
        statement: what it says, in one sentence.
        measure: what its margin measures.
        refuted: known to be false as printed. It is still checked and counted, but ends no game unless
            the game is told to enforce it.
    """

    name: str
    source: str
    statement: str
    measure: str = "margin"
    refuted: bool = False


COMMON_CLAIMS = (
    Claim(
        "legal-move",
        "Rules",
        "Each of her moves is a segment of length at most 1 inside the polygon.",
        "1 minus the length, or minus the length beyond a wall",
    ),
    Claim("no-crash", "Rules", "She answers every turn with a point.", "1, or -1 for a crash"),
    Claim("captures", "Rules", "He cannot evade her forever.", "1 at a capture, -1 when the state repeats"),
)
LEGAL_MOVE, NO_CRASH, CAPTURES = range(3)
# With a deadline, this takes the place of `captures`, which it implies.
DEADLINE = Claim("deadline", "Rules", "He is no longer free at the deadline.", "rounds to spare, or -1")
FIRST_OWN_CLAIM = len(COMMON_CLAIMS)
MAX_CLAIMS = 32

# The truth about one round, for the claims. He moved first, then she did.
ROUND = struct(
    [
        ("pursuer_before", "c16"),
        ("evader_before", "c16"),
        ("pursuer", "c16"),
        ("evader", "c16"),
        ("before_cell", "i8"),  # hers, before her move
        ("pursuer_cell", "i8"),
        ("evader_cell", "i8"),
        ("number", "i8"),
        ("seen_before", "?"),  # before his move
        ("seen_between", "?"),  # after his move
        ("seen_after", "?"),  # after hers
        ("captured", "?"),
    ]
)

# What a set of claims remembers from round to round has its own dtype, of at most this many bytes.
LEDGER_BYTES = 192

TALLY = struct(
    [
        ("checked", "i8"),  # bit i: claim i was checked in the latest round
        ("broken", "i8"),  # bit i: it broke
        ("margins", "f8", (MAX_CLAIMS,)),  # from the latest check of each
        ("least", "f8", (MAX_CLAIMS,)),
        ("checks", "i8", (MAX_CLAIMS,)),
        ("breaks", "i8", (MAX_CLAIMS,)),
    ]
)


def common_claims(rules: Rules) -> tuple[Claim, ...]:
    """The claims that every pursuer is held to under these rules."""
    return COMMON_CLAIMS if rules.deadline is None else (*COMMON_CLAIMS[:CAPTURES], DEADLINE)


@inlined
def note(tally: Record, claim: int, margin: float) -> None:
    """Record one check of a claim. It breaks when its margin is below minus the tolerance."""
    index = claim + 0  # an enum member becomes its number
    tally.checked |= 1 << index
    tally.margins[index] = margin
    tally.checks[index] += 1
    if margin < tally.least[index]:
        tally.least[index] = margin
    if not margin >= -TOLERANCE:
        tally.broken |= 1 << index
        tally.breaks[index] += 1
