import pytest

from tests.reading.samples import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
