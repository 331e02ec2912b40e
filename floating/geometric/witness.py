"""The condensed forms that show a subspace to be output-nulling. The checker trusts neither."""

from eigentwin.entries import Array
from eigentwin.records import Record, record
from eigentwin.structure import Stair


@record
class Isolation(Record):
    """A system in the coordinates T, whose first k states span the subspace.

    `form` is [A B; C D] with the rows after the k-th mixed by the invertible `rows`:

        [ A₁₁  ×  ×       B₁ ]
        [ C̄    ×  ×       D̄  ]    `rank` rows, which a friend F must meet: C̄ + D̄F = 0
        [      S  ×          ]    the zeros that the subspace leaves out, listed in `diagonal`
        [         stairs     ]    a left staircase, counted from the bottom right corner

    The columns of `rows` that belong to states are the λ coefficient of the rows that it mixes.
    """

    T: Array
    rows: Array
    form: Array
    rank: int
    stairs: tuple[Stair, ...]
    diagonal: Array

    summary_fields = ("rank", "stairs", "diagonal")

    @property
    def dimension(self) -> int:
        return len(self.form) - len(self.rows)


@record
class Partition(Record):
    """The closed loop [A + BF, B; C + DF, D] in the coordinates T and `inputs`, as in Theorem 1:

        [ X  ×  G  ×  ]
        [    Y     H  ]
        [    ×     D₂ ]

    [H; D₂] has full column rank. The inner pair (X, G) and the outer pair (Y, H) are each a
    staircase followed by a Schur form, whose values are listed in a diagonal.
    """

    T: Array
    inputs: Array
    form: Array
    inner_stairs: tuple[Stair, ...]
    inner_diagonal: Array
    outer_stairs: tuple[Stair, ...]
    outer_diagonal: Array

    summary_fields = ("inner_stairs", "inner_diagonal", "outer_stairs", "outer_diagonal")
