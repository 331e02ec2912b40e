import numpy as np
import pytest

import crosscheck
from eigentwin import System, load
from tests.shared_data import data_file


def test_the_krylov_rank_of_the_stiff_vehicle_is_refuted():
    plant = load(data_file("reports/stiff-planar-vehicle.json"))
    krylov = np.hstack([np.linalg.matrix_power(plant.A, k) @ plant.B for k in range(6)])
    assert np.linalg.matrix_rank(krylov) == 2
    verdicts = [crosscheck.controllability(plant, answer=k).verdict for k in range(8)]
    assert verdicts == ["refuted"] * 6 + ["confirmed", "refuted"]


@pytest.mark.parametrize("operation", ["controllability", "observability", "minimal_realization"])
@pytest.mark.parametrize(
    ("coupling", "verdicts"),
    [
        (1e-9, ["refuted", "refuted", "confirmed"]),
        (1e-20, ["refuted", "nearby", "confirmed"]),
        (0, ["refuted", "confirmed", "missed"]),
    ],
)
@pytest.mark.parametrize("E", [None, [[2, 0], [0, 3]]])
def test_a_count_is_judged_by_the_size_of_a_coupling(operation, coupling, verdicts, E):
    plant = System(
        [[-1, 0], [0, -2]], [1, coupling], [[1, 1 if "min" in operation else coupling]], E=E
    )
    check = getattr(crosscheck, operation)
    assert [check(plant, answer=k).verdict for k in range(3)] == verdicts
