"""What both twins say of a descriptor system in the same words."""

from eigentwin.errors import UnsupportedError


class SingularPencilError(UnsupportedError):
    """det(λE − A) is zero for every λ, so the input does not determine the state."""

    @classmethod
    def of(cls, operation: str, rank: int, n: int, how: str = "") -> "SingularPencilError":
        return cls(
            f"{operation} needs a regular λE − A, but it is singular{how}: its rank is at most"
            f" {rank} of {n} at every λ; kronecker(Pencil(E, A)) gives its structure"
        )
