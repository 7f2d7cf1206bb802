"""Keeps the tests of this folder apart from each other."""

import pytest

from qiskit_bnb_routing.solver import recall


@pytest.fixture(autouse=True)
def _no_remembered_routings():
    recall._forget()
