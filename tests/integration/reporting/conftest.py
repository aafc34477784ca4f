import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body


@pytest.fixture
def desk(system):
    with FrontDesk(system.url) as desk:
        body(desk.load(WORKSHOP))
        yield desk
