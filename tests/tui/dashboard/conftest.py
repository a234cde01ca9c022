import pytest

from .driving import Screens


@pytest.fixture
def picture(snapshot):
    return snapshot.use_extension(Screens)
