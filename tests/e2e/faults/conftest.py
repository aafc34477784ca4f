import pytest

from tests.support.faults import LONGEST_ROUND, ROUNDS, SEED, STEPS_PER_FAULT
from tests.support.working_day import WorkingDay


@pytest.fixture(scope="session")
def clean_days(system):
    """For each of two plants, a day's work as an undisturbed system took it."""
    length = ROUNDS * LONGEST_ROUND * STEPS_PER_FAULT
    return {plant: WorkingDay(system.url, f"{SEED} {plant}", length) for plant in ("east", "west")}
