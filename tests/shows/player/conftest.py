import pytest

from tests.support.building import Building, numbered, put_show
from tests.support.patches import output


@pytest.fixture
def building(tmp_path):
    """Makes Buildings with the shows "a", "b" and "c", whose marks are 1, 2 and 3. Each lasts 250 ms."""
    made = []
    for mark, name in enumerate("abc", 1):
        put_show(tmp_path, name, numbered(mark))

    def make(*outputs, **keys):
        made.append(Building(tmp_path, *(outputs or [output(pixels=1)]), **keys))
        return made[-1]

    yield make
    for each in made:
        each.player.close()
