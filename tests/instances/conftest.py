import pytest

from fractile.instances import load
from fractile.instances.base.spelling import as_flag, spelt


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    """Writes text or bytes to a file of this name. Module-wide, so that Hypothesis may use it."""
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="input.txt"):
        path = folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="module")
def read(write):
    """Loads the content of a file."""
    return lambda content, name="input.txt", **options: load(write(content, name), **options)


@pytest.fixture(autouse=True)
def _settings_as_flags():
    """These tests read messages as the command line shows them; `test_spelling` has the rest."""
    with spelt(as_flag):
        yield
