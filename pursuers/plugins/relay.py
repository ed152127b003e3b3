"""The compiled side of a Python plug-in: the same few routines serve every plug-in.

They pass each question through a mailbox whose answer is "abort" until Python says otherwise. So a callback
that is cut short, by Ctrl-C for instance, can never be taken for a move.
"""

from arena.jit import Record, call, copy_record, kernel, routine, row_reader, struct
from arena.sight import MESH, NOWHERE, follow, locate
from pursuers.claims import FIRST_OWN_CLAIM, MAX_CLAIMS, ROUND, note
from pursuers.protocol import MEMORY, Trouble

# Python reads and writes the first two runs of fields with `struct`.
MOVE_BOX = struct(
    [
        ("token", "i8"),
        ("position", "c16"),
        ("evader", "c16"),
        ("evader_before", "c16"),
        ("next_token", "i8"),
        ("target", "c16"),
        ("trouble", "i8"),
        ("callback", "i8"),
    ]
)
CLAIM_BOX = struct(
    [
        ("round", ROUND),
        ("memory", MEMORY),
        ("checked", "i8"),  # bit i: her claim i has a margin this round
        ("margins", "f8", (MAX_CLAIMS,)),
        ("callback", "i8"),
    ]
)
NO_LEDGER = struct([("unused", "i8")])

_mesh_at = row_reader(MESH)


@routine
def relay_move(box: Record, memory: Record, turn: Record) -> None:
    box.token, box.position = memory.token, turn.position
    box.evader, box.evader_before = turn.evader, turn.evader_before
    box.trouble = Trouble.ABORT.value
    call(box.callback, (box,))
    turn.trouble = box.trouble
    if box.trouble == Trouble.NONE:
        memory.token, turn.target = box.next_token, box.target


@routine
def relay_check(box: Record, latest: Record, memory: Record, ledger: Record, tally: Record) -> None:
    copy_record(box.round, latest)
    copy_record(box.memory, memory)
    box.checked = 0
    call(box.callback, (box,))
    for index in range(MAX_CLAIMS - FIRST_OWN_CLAIM):
        if box.checked >> index & 1:
            note(tally, FIRST_OWN_CLAIM + index, box.margins[index])


@kernel
def sees_at(mesh_address: int, a: complex, b: complex) -> bool:
    """Sight between any two local points. Numbers are much cheaper to pass from Python than a record."""
    mesh = _mesh_at(mesh_address, 0)
    cell = locate(mesh, a)
    return bool(cell != NOWHERE and follow(mesh, a, cell, b) != NOWHERE)
