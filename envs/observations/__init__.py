"""What he observes: layouts of fixed size in any polygon, with every value from -1 to 1.

None of them plays her reply.
"""

from envs.observations.moves import OUTLOOK
from envs.observations.ranges import RANGES

__all__ = ["OUTLOOK", "RANGES"]
