import highspy
import pytest


@pytest.fixture(autouse=True)
def fresh_highs_threads():
    """HiGHS refuses to run with another number of threads than its pool has, whoever made the pool."""
    highspy.Highs.resetThreadScheduler(True)
    yield
    highspy.Highs.resetThreadScheduler(True)
