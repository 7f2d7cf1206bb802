"""The flags, CSV columns and signatures of release 0.1.0 keep working. More may be added."""

import inspect
import json
from dataclasses import fields
from pathlib import Path

import pytest

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.cli.entry import build_parser
from qiskit_bnb_routing.comparison.compare import Comparison
from qiskit_bnb_routing.comparison.results import ComparisonRow
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.paper.summary import StudyRow

RELEASE = json.loads((Path(__file__).parent / "data" / "release-0.1.0.json").read_text())


@pytest.mark.parametrize("command", RELEASE["flags"])
def test_flags_keep_their_spellings_defaults_and_choices(command):
    (commands,) = (action for action in build_parser()._actions if action.choices)
    actions = commands.choices[command]._actions
    now = {flag: action for action in actions for flag in action.option_strings or [action.dest]}
    for flag, (nargs, default, required, choices) in RELEASE["flags"][command].items():
        action = now[flag]
        assert (action.nargs, action.default) == (nargs, default), flag
        assert action.required <= required or not action.option_strings, flag
        assert set(choices) <= set(action.choices or choices), flag


@pytest.mark.parametrize("kind", [ComparisonRow, StudyRow, Comparison, Options])
def test_columns_and_options_keep_their_names_and_order(kind):
    old = RELEASE["fields"][kind.__name__]
    assert [field.name for field in fields(kind)][: len(old)] == old


@pytest.mark.parametrize("name", RELEASE["signatures"])
def test_every_old_call_still_binds(name):
    assert name in bnb.__all__
    old = RELEASE["signatures"][name]
    if old is None:
        assert issubclass(getattr(bnb, name), Exception)
        return
    now = dict(inspect.signature(getattr(bnb, name)).parameters)
    positions = list(now)
    for position, (argument, kind, default) in enumerate(old):
        parameter = now.pop(argument)
        assert parameter.kind.name == kind
        assert default is None or repr(parameter.default) == default
        assert kind != "POSITIONAL_OR_KEYWORD" or positions[position] == argument
    assert [added for added in now.values() if added.default is added.empty] == []
