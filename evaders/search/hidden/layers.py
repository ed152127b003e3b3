"""The compiled sweep: her route while she sees nothing, and round by round the sites where he could be."""

from arena.geometry.bodies import glide
from arena.geometry.points import dot
from arena.geometry.sight import NOWHERE, follow
from arena.rules import TOLERANCE
from arena.system.jit import Record, copy_record, inlined, kernel, lowest_bit, row_reader, shared, struct
from envs.step import HIDDEN, memory_digest
from envs.team import TEAM, ask, carry_out, in_view, team_digest
from evaders.search.hidden.sites import SITE
from evaders.search.tables import SPARE, Intent, Move, attempt, below, game_of, mixed, playing, slot_at
from pursuers.protocol import MEMORY, draw_of

# The end of one round of a sweep.
LAYER = struct(
    [
        ("pursuer", "c16"),
        ("pursuer_cell", "i8"),
        ("memory", "i8"),  # digests, of her memory and her team
        ("shadow", "i8"),  # and of the set of sites
        ("first", "i8"),  # no site outside this range is in the set
        ("last", "i8"),
        ("site", "i8"),  # his, in the walk that was traced last
        ("team", TEAM),
    ]
)
SWEEP = struct(
    [
        ("sites", "i8"),
        ("count", "i8"),
        ("reach", "f8"),
        ("layers", "i8"),
        ("sets", "i8"),  # a bit for each site, in `words` words for each layer
        ("words", "i8"),
        ("rounds", "i8"),  # the last layer in which he can be hidden, or -1
        ("ended", "i8"),  # whether there is no layer after that
        ("stamp", "i8"),  # counts the layers of all its explorations
        ("work", "i8"),  # in looks at a site
        ("move_work", "i8"),  # what one move of hers counts for
        ("root", "i8"),  # the slot that it goes on from, or ANY_START
        ("luck", "i8"),  # that game's seed, and its round in layer 0
        ("first_round", "i8"),
        ("memory", MEMORY),  # hers, at the last layer
    ]
)
ANY_START = -1

_site, _layer, _word = row_reader(SITE), row_reader(LAYER), row_reader(struct([("bits", "i8")]))
sweep_at = row_reader(SWEEP)


@inlined
def _word_of(sweep: Record, layer: int, site: int) -> Record:
    return _word(sweep.sets, layer * sweep.words + (site >> 6))


@inlined
def _holds(sweep: Record, layer: int, site: int) -> bool:
    return bool(_word_of(sweep, layer, site).bits >> (site & 63) & 1)


@inlined
def _next_held(sweep: Record, layer: int, site: int, end: int) -> int:
    """The first site of a layer's set from `site` on, or a number from `end` up."""
    while site < end:
        bits = _word_of(sweep, layer, site).bits >> (site & 63)
        if bits:
            return site + lowest_bit(bits)
        site = (site | 63) + 1
    return site


@kernel
def _seen(game: Record, layer: Record, site: Record) -> bool:
    return in_view(game, layer, site.point, site.cell)


@inlined
def _steps_to(game: Record, reach: float, point: complex, cell: int, site: Record) -> bool:
    near = dot(site.point - point, site.point - point) <= reach * (reach + TOLERANCE / 8)
    if near and game.evader_radius:
        return not glide(game.walls, point, site.point, game.evader_radius)[1]
    return near and follow(game.mesh, point, cell, site.point) != NOWHERE


@shared
def _source(search: Record, sweep: Record, layer: int, index: int, only_new: bool) -> int:
    """A site of a layer's set from which he can step to a site, or NOWHERE. He stays put if he can."""
    game, site = game_of(search), _site(sweep.sites, index)
    if layer == 0 and sweep.root != ANY_START:
        state = slot_at(search, sweep.root).state
        return index if _steps_to(game, game.speed, state.evader, state.evader_cell, site) else NOWHERE
    if _holds(sweep, layer, index):
        return index
    for run in range(3):
        other = _next_held(sweep, layer, site.low[run], site.high[run])
        while other < site.high[run]:
            origin = _site(sweep.sites, other)
            old = only_new and _holds(sweep, layer - 1, other)
            if not old and _steps_to(game, sweep.reach, origin.point, origin.cell, site):
                return other
            other = _next_held(sweep, layer, other + 1, site.high[run])
    return NOWHERE


@inlined
def _move_blindly(game: Record, sweep: Record, before: Record, after: Record) -> bool:
    """Ask her for her move when she sees nothing. Returns False if she has no legal one."""
    turn = game.turn
    turn.evader = turn.evader_before = HIDDEN
    turn.evader_cell = turn.before_cell = NOWHERE
    turn.draw = draw_of(sweep.luck, sweep.first_round + sweep.rounds + 1)
    copy_record(after, before)
    if not (ask(game, after, sweep.memory) and carry_out(game, after) >= -TOLERANCE):
        return False
    after.memory = memory_digest(sweep.memory) ^ team_digest(after.team)
    return True


@inlined
def _reached(search: Record, sweep: Record, layer: int, index: int) -> bool:
    """Whether a site has a `_source`. If it had none a layer ago, only sites that are new need be tried."""
    site = _site(sweep.sites, index)
    tried = layer > 1 and site.cut_off == sweep.stamp - 1
    found = _source(search, sweep, layer, index, tried) != NOWHERE
    site.cut_off = NOWHERE if found else sweep.stamp
    return found


@inlined
def _stays_hidden(search: Record, sweep: Record, number: int, index: int) -> bool:
    """Whether he can be at a site in a layer. She looks from where she was, and then from where she is."""
    game, site = game_of(search), _site(sweep.sites, index)
    if number > 0 and not _holds(sweep, number - 1, index):
        if not _reached(search, sweep, number - 1, index):
            return False
        if _seen(game, _layer(sweep.layers, number - 1), site):
            return False
    return not _seen(game, _layer(sweep.layers, number), site)


@kernel
def spread(search: Record, sweep: Record, rounds: int, work: int) -> None:
    """Add layers, up to so many rounds or so much work. Their sets must be empty beforehand."""
    while not sweep.ended and sweep.rounds < rounds and sweep.work < work:
        number, low, high = sweep.rounds + 1, 0, sweep.count
        layer = _layer(sweep.layers, number)
        if number > 0:
            before = _layer(sweep.layers, number - 1)
            low, high = _site(sweep.sites, before.first).low[0], _site(sweep.sites, before.last).high[2]
            if not _move_blindly(game_of(search), sweep, before, layer):
                high = low
        layer.first, layer.shadow, sweep.stamp = NOWHERE, 0, sweep.stamp + 1
        for index in range(low, high):
            if _stays_hidden(search, sweep, number, index):
                _word_of(sweep, number, index).bits |= 1 << (index & 63)
                layer.first, layer.last = index if layer.first == NOWHERE else layer.first, index
                layer.shadow = mixed(layer.shadow, index)
        sweep.work += high - low + sweep.move_work
        sweep.ended = layer.first == NOWHERE
        sweep.rounds += 1 - sweep.ended


@kernel
def trace_back(search: Record, sweep: Record, site: int, high: int, low: int) -> int:
    """Mark in the layers a hidden walk that ends at a site of layer `high`. Returns its site in `low`."""
    for number in range(high, low, -1):
        _layer(sweep.layers, number).site = site
        site = _source(search, sweep, number - 1, site, False)
    _layer(sweep.layers, low).site = site
    return site


@inlined
def _on_the_brink(search: Record, sweep: Record, number: int) -> int:
    """A random site of a layer's set, favouring those that she is about to see or that he can step out of."""
    layer, index = _layer(sweep.layers, number), 0
    for _ in range(16):
        index = layer.first + below(search, layer.last - layer.first + 1)
        index = _next_held(sweep, number, index, sweep.count)
        site, run = _site(sweep.sites, index), below(search, 3)
        beside = min(site.low[run] + below(search, site.high[run] - site.low[run]), sweep.count - 1)
        if not _holds(sweep, min(number + 1, sweep.rounds), beside):
            break
    return index


@inlined
def choose_walk(search: Record, sweep: Record, rounds: int) -> complex:
    """Mark a hidden walk of so many rounds to a place where he can appear. Returns where it begins."""
    first = trace_back(search, sweep, _on_the_brink(search, sweep, rounds), rounds, 0)
    return complex(_site(sweep.sites, first).point)


@inlined
def play_walk(search: Record, sweep: Record, slot: Record, rounds: int) -> None:
    """Play the marked walk, round by round and with every claim checked. It stops short of any ending."""
    spare = slot_at(search, SPARE)
    for number in range(1, rounds + 1):
        slot.intent, slot.aim = Intent.GOAL.value, _site(sweep.sites, _layer(sweep.layers, number).site).point
        attempt(search, spare, slot, Move.KEEP)
        if not playing(spare):
            return
        copy_record(slot, spare)
