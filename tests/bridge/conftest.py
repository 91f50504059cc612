import logging

import pytest

from tests.support.needs import need_namespaces
from tests.support.netns import Namespace


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "pixelbridge")
    return caplog


@pytest.fixture
def node():
    """The namespace that a bridge runs in."""
    need_namespaces()
    with Namespace() as namespace:
        yield namespace


@pytest.fixture
def console(node):
    with Namespace() as namespace:
        yield namespace


@pytest.fixture
def cable(node, console):
    node.connect("eth0", "10.0.0.2/24", console, "desk0", "10.0.0.1/24")
