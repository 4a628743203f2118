"""The fixture `ladr_sandbox`. pytest loads this in every project, so it imports nothing until it is used."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from ladr_lite.sandbox import Sandbox


@pytest.fixture(scope="session")
def _ladr_server() -> Iterator["Sandbox"]:
    from ladr_lite.sandbox import Sandbox

    with Sandbox() as sandbox:
        yield sandbox


@pytest.fixture
def ladr_sandbox(_ladr_server: "Sandbox") -> "Sandbox":
    """A LADR Lite server on loopback, emptied for each test."""
    _ladr_server.empty()
    return _ladr_server
