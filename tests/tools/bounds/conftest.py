import pytest

from epa_core.sdp.threads import one_thread


@pytest.fixture(autouse=True)
def as_in_a_run():
    """On matrices this small, BLAS's further threads cost many times the work itself."""
    with one_thread():
        yield
