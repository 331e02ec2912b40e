"""The problems that a user's function is given for each operation, and how it is called."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st

from crosscheck.claims.catalogue import Family
from crosscheck.strategies import Case, Planted, matrices, pencils, pole_requests, systems
from eigentwin.errors import InputError

_WHOLE_PROBLEM = {"problem", "system", "sys", "plant", "pencil"}


class Operation(NamedTuple):
    """A function must take the arrays in `needs`, and may take all that are `offered`."""

    family: Family
    needs: Sequence[str]
    offered: Sequence[str]

    def cases(self, max_size: int) -> st.SearchStrategy[Case[Any]]:
        """Real doubles, read as binary, so that the arrays are the data. None is empty."""
        drawn = self.family(max_size=max_size, rounded=True).map(self._bare)
        return drawn.filter(lambda case: all(x.size for x in self._arrays(case).values()))

    def caller(self, function: Callable[..., Any], name: str) -> Callable[[Case[Any]], Any]:
        """Call the function as its signature asks, with arrays that it may overwrite."""
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):  # compiled functions may have none
            return partial(self._in_order, function, self.needs)
        given = [
            x for x in signature.parameters.values() if x.default is x.empty and "*" not in str(x)
        ]
        required = {x.name for x in given}
        if len(required) == 1 and required <= _WHOLE_PROBLEM and "poles" not in self.needs:
            return lambda case: function(case.problem)
        arrays = {x.lower(): x for x in self.offered}
        names = {x: arrays[x.lower()] for x in signature.parameters if x.lower() in arrays}
        names = {x: array for x, array in names.items() if x in required or array in self.needs}
        with suppress(TypeError):
            if set(self.needs) <= set(names.values()):
                signature.bind(**names)
                return partial(self._by_name, function, names)
        for order in (self.needs, self.offered):
            with suppress(TypeError):
                signature.bind(*order)
                return partial(self._in_order, function, order)
        raise InputError(f"{name} must take the arrays ({', '.join(self.needs)})")

    def _in_order(self, function: Callable[..., Any], order: Sequence[str], case: Case[Any]) -> Any:
        return function(*map(self._arrays(case).get, order))

    def _by_name(self, function: Callable[..., Any], names: dict[str, str], case: Case[Any]) -> Any:
        arrays = self._arrays(case)
        return function(**{parameter: arrays[name] for parameter, name in names.items()})

    def _arrays(self, case: Case[Any]) -> dict[str, Any]:
        return {
            name: np.array(case.planted.poles if name == "poles" else case.problem.doubles(name))
            for name in self.offered
        }

    def _bare(self, case: Case[Any]) -> Case[Any]:
        """Rounding may have changed the planted structure, so only a request is kept."""
        if "poles" not in self.needs:
            return Case(case.problem, Planted())
        poles = tuple(z if z.imag else z.real for z in case.planted.poles)
        return Case(case.problem, Planted(poles=poles))


_SCALING = st.sampled_from([None, None, None, 1, 2, 3])
_RATES = st.builds(lambda size, power: -size * 10**power, st.integers(0, 9), st.integers(0, 5))


def _systems(max_size: int, **options: Any) -> st.SearchStrategy[Case[Any]]:
    """Of any structure; with one input and one output; or stiff, and controllable by one input."""
    drawn = partial(systems, max_size=max_size, scaling=_SCALING, **options)
    coupled = partial(drawn, feedback=st.booleans(), injection=st.booleans())
    one_chain = st.integers(1, max_size).map(lambda states: [states])
    families = [
        coupled(),
        coupled(normal_rank=1, right_indices=(), left_indices=()),
        drawn(controllability_indices=one_chain, inputs=1, outputs=1, each_pole=_RATES),
    ]
    return st.sampled_from([0, 0, 1, 2]).flatmap(families.__getitem__)


_of_system = Operation(_systems, "ABCD", "ABCD")

OPERATIONS = {
    "zeros": _of_system,
    "transmission_zeros": _of_system,
    "poles": Operation(_systems, "A", "ABCD"),
    "controllability": Operation(_systems, "AB", "ABCD"),
    "observability": Operation(_systems, "AC", "ABCD"),
    "minimal_realization": _of_system,
    "v_star": _of_system,
    "r_star": _of_system,
    "rank": Operation(partial(matrices, scaling=_SCALING), "A", "A"),
    "jordan": Operation(partial(matrices, jordan=True, scaling=_SCALING), "A", "A"),
    "kronecker": Operation(partial(pencils, scaling=_SCALING), "AE", "AE"),
    "place": Operation(pole_requests, ("A", "B", "poles"), ("A", "B", "poles")),
}
