"""What the reductions of a descriptor system leave behind. The checker trusts none of it."""

from eigentwin.entries import Array
from eigentwin.records import Record, record
from eigentwin.structure import Stair


@record
class Separation(Record):
    """The pair U(λE − A)V⁻¹ and U·B, where

                       [ B₁ | ×       ×       ×              ]
        [B | λE − A] = [    | stairs  ×       ×              ]
                       [    |         finite  ×              ]
                       [    |                 infinite stairs]

    and B₁ has `rank` independent rows. The infinite stairs, and `diagonal`, which lists the finite
    block's values, are counted from the bottom right corner.
    """

    U: Array
    V: Array
    E: Array
    A: Array
    B: Array
    rank: int
    stairs: tuple[Stair, ...]
    infinite_stairs: tuple[Stair, ...]
    diagonal: Array

    summary_fields = ("rank", "stairs", "infinite_stairs", "diagonal")


@record
class Elimination(Record):
    """The system U(λE − A)V⁻¹, U·B, C·V⁻¹, whose states come in four groups.

    First are the model's. Up to `irreducible` follow the non-dynamic ones, which their equations
    fix at −`gains`·(model's states, inputs). Then come those that are not seen, and from
    `controllable` on those that are not reached.
    """

    U: Array
    V: Array
    E: Array
    A: Array
    B: Array
    C: Array
    gains: Array
    irreducible: int
    controllable: int

    summary_fields = ("irreducible", "controllable")
