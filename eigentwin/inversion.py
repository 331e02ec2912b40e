"""What both twins say of an inverse in the same words."""

from typing import Literal

from eigentwin.errors import UnsupportedError
from eigentwin.problems import System
from eigentwin.records import Record, record

Side = Literal["both", "left", "right", "none"]


@record
class Inverse(Record):
    """`side` says whether `system` undoes the given one from the left, the right, or both."""

    normal_rank: int
    shape: tuple[int, int]
    """The numbers of outputs and inputs of the given system."""
    _system: System | None

    summary_fields = ("side", "normal_rank")

    @property
    def side(self) -> Side:
        outputs, inputs = self.shape
        if self.normal_rank < min(self.shape):
            return "none"
        return "both" if outputs == inputs else "left" if outputs > inputs else "right"

    @property
    def system(self) -> System:
        if self._system is None:
            outputs, inputs = self.shape
            raise UnsupportedError(
                f"there is no inverse on either side: the {outputs}×{inputs} transfer matrix has"
                f" rank {self.normal_rank} at most, at every frequency"
            )
        return self._system
