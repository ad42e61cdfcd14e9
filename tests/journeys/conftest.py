import pytest

from tests.journeys.visitor import Visitor


@pytest.fixture(scope="session")
def site(start_site):
    """A site of their own, since what a page suggests depends on what has been loaded."""
    return start_site()


@pytest.fixture
def new_site(start_site):
    started = start_site()
    yield started
    started.stop()


@pytest.fixture
def demographer(open_page):
    return Visitor(open_page(language="es"))
