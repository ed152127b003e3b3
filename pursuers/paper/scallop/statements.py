"""What the paper claims for the scallop strategy. docs/paper/claims.md has the terms and the constants.

`claims.py` checks each statement as she plays, and `second_checks.py` derives it again from a trace.
"""

from enum import IntEnum

from pursuers.claims import FIRST_OWN_CLAIM, Claim
from pursuers.paper.clean_shadows import CLEAN_SHADOWS

# A ray that only touches a vertex guards it. Cast from this far to one side, it meets the wall squarely.
ASIDE = 1e-6
SAME_END = 100 * ASIDE  # so the ends of two frontiers are one if they are this near
POCKET_PERIOD = 8  # rounds between looks for a pocket, which cast two rays; squared once there is one

CLAIMS = (
    Claim(
        "territory",
        "Lemma 3.1",
        "He never enters the territory behind her checkpoint without being captured.",
        "his distance from it",
    ),
    Claim(
        "guards-checkpoint",
        "Definition 3.0.3, Lemma 3.1",
        "Where she takes a new search frame, her leftward ray meets the lower chain by her checkpoint.",
        "how far ahead of the checkpoint, or minus their distance if it meets the upper chain",
    ),
    Claim(
        "search-pace",
        "Lemma 3.1",
        "A search move is a full step, unless it ends on a spoke, descends, or ends with him in sight.",
        "minus the part of the step that is unaccounted for",
    ),
    Claim(
        "frontier",
        "Lemmas 3.2, 3.4",
        "Until he escapes he cannot cross her rook frontier, nor be seen within sqrt(3)/2 of it, uncaptured.",
        "his height above it, or the capture radius minus their distance",
    ),
    Claim(
        "rook-position",
        "Lemmas 3.2, 3.4",
        "Unless he hides, or a wall leaves her no way to, she is in rook position again after her move.",
        "1/2 minus her offset, or -1 if she loses sight of him",
    ),
    Claim(
        "visible-advance",
        "Lemmas 3.2, 3.4",
        "Such a move advances the frontier by 7/22 if he ended his within 1 of her in x.",
        "the advance beyond that",
    ),
    Claim(
        "checkpoint-forward",
        "Lemmas 3.3, 3.5",
        "The checkpoint never moves against the sweep.",
        "its move across the sweep line",
    ),
    Claim(
        "frame-forward",
        "Lemmas 3.3, 3.5",
        "Her search frame never turns against the sweep.",
        "the sine of its turn",
    ),
    Claim(
        "upper-pocket-time",
        "Lemma 3.2",
        "She captures him in an upper pocket within the bound of Theorem 1.2 for that pocket alone.",
        "rounds to spare",
    ),
    Claim(
        "lower-pocket-time",
        "Lemma 3.4",
        "She captures him in a lower pocket within the bound of Theorem 1.2 for that pocket alone.",
        "rounds to spare",
    ),
    Claim(
        "search-time",
        "Lemma 3.1, Theorem 1.2",
        "She searches for at most 4n + 4D + 12 rounds, and 3 more for each escape (D: geodesic diameter).",
        "rounds to spare",
    ),
    Claim(
        "mode-switches",
        "Theorem 1.2, corrected",
        "She returns to search mode at most 2n + 88D/7 times.",
        "returns to spare",
    ),
    Claim(
        "mode-switches-as-printed",
        "Theorem 1.2",
        "Escape moves return her to search mode at most 2n times, once for each edge and vertex.",
        "returns to spare",
        refuted=True,
    ),
    Claim(
        "visits",
        "Theorem 1.2",
        "She arrives at no point more than twice.",
        "2 minus her arrivals there",
    ),
    Claim(
        "capture-time",
        "Theorem 1.2",
        "She captures him within 14n + 92D + 26 area rounds.",
        "rounds to spare",
    ),
    Claim(
        "checkpoint-on-boundary",
        "Definition 3.0.4",
        "Her checkpoint lies on the lower chain.",
        "minus its distance from it",
    ),
    Claim(
        "valid-frame",
        "Definition 3.0.2",
        "Her axes are perpendicular unit vectors, and a new search frame is that of the slab she is in.",
        "minus the error, or the sine of the angle to the slab's nearer spoke",
    ),
    Claim(
        "progress",
        "Lemmas 3.3, 3.5",
        "While she searches, her search frame and her checkpoint keep up with her.",
        "minus how far either lags, or rounds to spare",
    ),
    Claim(
        "nested-frontiers",
        "Lemmas 3.2, 3.4",
        "Until he escapes, a new rook frontier gives him back no ground that the last one took.",
        "its advance, or minus how far an end has slipped",
    ),
    CLEAN_SHADOWS,
    Claim(
        "chute-progress",
        "Lemma 3.3",
        "Her checkpoint or search frame moves strictly on between two returns to search from an upper chute.",
        "0, or -1 if neither does",
    ),
)


class Check(IntEnum):
    """Each claim's index in a game, in the order above."""

    TERRITORY = FIRST_OWN_CLAIM
    GUARDS_CHECKPOINT = TERRITORY + 1
    SEARCH_PACE = TERRITORY + 2
    FRONTIER = TERRITORY + 3
    ROOK_POSITION = TERRITORY + 4
    VISIBLE_ADVANCE = TERRITORY + 5
    CHECKPOINT_FORWARD = TERRITORY + 6
    FRAME_FORWARD = TERRITORY + 7
    UPPER_POCKET_TIME = TERRITORY + 8
    LOWER_POCKET_TIME = TERRITORY + 9
    SEARCH_TIME = TERRITORY + 10
    MODE_SWITCHES = TERRITORY + 11
    MODE_SWITCHES_AS_PRINTED = TERRITORY + 12
    VISITS = TERRITORY + 13
    CAPTURE_TIME = TERRITORY + 14
    CHECKPOINT_ON_BOUNDARY = TERRITORY + 15
    VALID_FRAME = TERRITORY + 16
    PROGRESS = TERRITORY + 17
    NESTED_FRONTIERS = TERRITORY + 18
    CLEAN_SHADOWS = TERRITORY + 19
    CHUTE_PROGRESS = TERRITORY + 20
