"""Pursuit strategies, the claims made for them and the plug-in protocol."""

import warnings

# A `TURN` begins with an `ORDER` so that one function serves both, which Numba remarks on as it compiles.
warnings.filterwarnings("ignore", r"Record\(position.* has been considered a subtype of")
