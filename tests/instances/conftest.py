import pytest

from fractile.instances import load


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
