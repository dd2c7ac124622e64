import pytest

from burnin.data.layout import Layout
from burnin.data.reader import read_life_data


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file."""

    def read(content, **options):
        path = tmp_path / "lot.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_life_data(path, Layout(**options))

    return read
