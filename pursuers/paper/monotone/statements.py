"""What the paper claims for the monotone strategy. docs/paper/claims.md has the terms and the constants.

`claims.py` checks each statement as she plays, and `second_checks.py` derives it again from a trace.
"""

from enum import IntEnum

from pursuers.claims import FIRST_OWN_CLAIM, Claim
from pursuers.paper.clean_shadows import CLEAN_SHADOWS

CLAIMS = (
    Claim(
        "territory",
        "Lemma 2.2",
        "He never enters the territory behind her checkpoint without being captured.",
        "his distance from it, along her axes",
    ),
    Claim("stays-left", "Lemma 2.2", "While searching she is never right of him.", "x(E) - x(P)"),
    Claim(
        "seen-passing",
        "Lemma 2.1",
        "If he passes her as she searches she sees him, and if he also crosses her level she captures him.",
        "the sight line's clearance, or -1",
    ),
    Claim(
        "search-pace",
        "Lemma 2.2",
        "A search move is a full step, unless it ends level with a vertex or in rook position.",
        "minus the part of the step that is unaccounted for",
    ),
    Claim(
        "frontier",
        "Lemma 2.4",
        "If he comes within sqrt(3)/2 of the rook frontier, other than by escaping, she captures him.",
        "the capture radius minus their distance, or -1 if he is hidden",
    ),
    Claim(
        "rook-position",
        "Lemmas 2.3, 2.6, 2.7",
        "Unless he escapes, she is in rook position again after her move.",
        "1/2 minus her offset, or -1 if he is hidden",
    ),
    Claim(
        "hidden-advance",
        "Lemmas 2.3, 2.6",
        "When he hides, other than by escaping, the frontier advances by sqrt(3)/2.",
        "the advance beyond that",
    ),
    Claim(
        "visible-advance",
        "Lemmas 2.3, 2.7",
        "When he ends his move in sight and within 1 of her in x, the frontier advances by 7/22.",
        "the advance beyond that",
    ),
    Claim(
        "checkpoint-forward",
        "Definition 2.0.6",
        "The checkpoint never moves left, and keeps up with her while her search follows a chain.",
        "its move in x, or minus how far it lags",
    ),
    Claim(
        "search-time",
        "Lemma 2.2",
        "She searches for at most 2n + 2D + 1 rounds, and 2 more for each loss of rook position.",
        "rounds to spare",
    ),
    Claim(
        "mode-switches",
        "Theorem 1.1, corrected",
        "She loses rook position at most n + 44D/7 times.",
        "losses to spare",
    ),
    Claim(
        "mode-switches-as-printed",
        "Theorem 1.1",
        "He escapes at most n times, by moves after which the wall keeps her from rook position.",
        "escapes to spare",
        refuted=True,
    ),
    Claim(
        "no-revisit",
        "Theorem 1.1",
        "A search never goes left, and a rook frontier neither retreats nor is walked both ways.",
        "her move in the direction that the phase advances in",
    ),
    Claim(
        "no-retrace",
        "Theorem 1.1",
        "No move of hers, but the one that captures, runs back over the one before.",
        "the distance by which it misses, or minus the length retraced",
    ),
    Claim(
        "capture-time",
        "Theorem 1.1",
        "She captures him within 7n + 46D + 13 area rounds.",
        "rounds to spare",
    ),
    Claim(
        "capture-time-as-printed",
        "Theorem 1.1",
        "If the area is at least the Euclidean diameter, she captures him within 7n + 59 area rounds.",
        "rounds to spare",
        refuted=True,
    ),
    Claim(
        "checkpoint-on-boundary",
        "Definition 2.0.6",
        "Her checkpoint lies on the upper or the lower chain.",
        "minus its distance from them",
    ),
    CLEAN_SHADOWS,
    Claim(
        "hiding-as-printed",
        "Lemmas 2.4 and 2.6",
        "In a pocket she answers each move that hides him, also if he could have crossed or hidden instead.",
        "0, or -1 if she does not",
        refuted=True,
    ),
    Claim(
        "pocket-passing",
        "Lemma 2.5",
        "If he passes her in a pocket she sees him, and if he also crosses her frontier she captures him.",
        "0, or -1 if she does not",
    ),
    Claim(
        "chute-progress",
        "Lemma 2.8",
        "Her answer to each escape takes her checkpoint strictly on, or else takes her search on toward it.",
        "the gain, or -1 if there is none",
    ),
    Claim(
        "chute-progress-as-printed",
        "Lemma 2.8, proof",
        "Her first move after each escape takes her checkpoint strictly on.",
        "the gain, or -1 if there is none",
        refuted=True,
    ),
)


class Check(IntEnum):
    """Each claim's index in a game, in the order above."""

    TERRITORY = FIRST_OWN_CLAIM
    STAYS_LEFT = TERRITORY + 1
    SEEN_PASSING = TERRITORY + 2
    SEARCH_PACE = TERRITORY + 3
    FRONTIER = TERRITORY + 4
    ROOK_POSITION = TERRITORY + 5
    HIDDEN_ADVANCE = TERRITORY + 6
    VISIBLE_ADVANCE = TERRITORY + 7
    CHECKPOINT_FORWARD = TERRITORY + 8
    SEARCH_TIME = TERRITORY + 9
    MODE_SWITCHES = TERRITORY + 10
    MODE_SWITCHES_AS_PRINTED = TERRITORY + 11
    NO_REVISIT = TERRITORY + 12
    NO_RETRACE = TERRITORY + 13
    CAPTURE_TIME = TERRITORY + 14
    CAPTURE_TIME_AS_PRINTED = TERRITORY + 15
    CHECKPOINT_ON_BOUNDARY = TERRITORY + 16
    CLEAN_SHADOWS = TERRITORY + 17
    HIDING_AS_PRINTED = TERRITORY + 18
    POCKET_PASSING = TERRITORY + 19
    CHUTE_PROGRESS = TERRITORY + 20
    CHUTE_PROGRESS_AS_PRINTED = TERRITORY + 21
