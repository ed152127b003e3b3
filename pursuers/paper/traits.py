"""What sets a state of hers apart, for the polygon search: how the shadows that she lists lie about her."""

from arena.geometry.points import dot
from arena.rules import TOLERANCE
from arena.system.jit import Record, inlined, mix, routine
from pursuers.paper.shadows import shadow_at
from pursuers.paper.sweep import vertex_at


@inlined
def _sign(value: float) -> int:
    return int(value > TOLERANCE) - int(value < -TOLERANCE)


@routine
def describe(facts: Record, memory: Record, traits: Record) -> None:
    """For each shadow: its side, its chain, and the quarter of her frame that its vertex is in.

    The outline has only which sides and chains occur.
    """
    belief, digest, traits.outline = memory.belief, 0, 0
    for index in range(belief.count):
        shadow = shadow_at(belief, index)
        vertex = vertex_at(facts, shadow.vertex)
        sight = vertex.point - traits.position
        quarter = 3 * _sign(dot(sight, memory.right)) + _sign(dot(sight, memory.up))
        # A sum, so that their order is ignored.
        digest += mix(mix(mix(0, quarter), shadow.side), vertex.chain) >> 8
        traits.outline |= 1 << (2 * (shadow.side > 0) + (vertex.chain > 0))
    traits.digest = mix(digest, belief.sides)
