"""A program written against a release keeps working: the interface may grow, and nothing in it may go or change."""

import pytest

import zaronia_ql as zq
from tests.released import records
from tests.released.records import RELEASES, cases, changes, stored

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def each(part):
    return pytest.mark.parametrize(("release", "name"), cases(lambda release: stored(release, "interface")[part]))


def broken_calls(old, new):
    """How a call that fitted the old parameters may not fit the new."""
    kinds = [kind for kind, *_ in new.values()]
    for place, (name, (kind, *default)) in enumerate(old.items()):
        if kind.startswith("VAR"):
            yield from [] if kind in kinds else [f"*{name} is gone"]
        elif name not in new:
            yield f"{name} is gone"
        elif new[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new[name][0]}"
        elif kind in POSITIONAL and list(new).index(name) != place:
            yield f"{name} has moved"
        elif default and new[name][1:] != default:
            yield f"{name} has lost its default, {default[0]!r}"
    for name, (kind, *default) in new.items():
        if name not in old and not default and not kind.startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize("release", RELEASES)
def test_functions_and_classes_take_the_same_calls(release):
    now, broken = records.python_interface(), []
    for name, old in stored(release, "interface")["python"].items():
        if name not in now:
            broken.append(f"{name} is gone")
            continue
        new = now[name]
        if "parameters" in old:  # a result's class that the release did not export could not be called
            broken += [f"{name}: {why}" for why in broken_calls(old["parameters"], new["parameters"])]
        for method, parameters in old.get("methods", {}).items():
            if method in new["methods"]:
                broken += [f"{name}.{method}: {why}" for why in broken_calls(parameters, new["methods"][method])]
        for part in ("attributes", "methods", "bases", "terms"):
            broken += [f"{name} has lost {lost}" for lost in old.get(part, ()) if lost not in new.get(part, ())]
        if "order" in old and old["order"] != new.get("order"):
            broken.append(f"{name} unpacks differently")
    assert broken == []


@each("conventions")
def test_convention_has_the_same_names_and_values(release, name):
    old = dict(stored(release, "interface")["conventions"][name])
    found = {zq.convention(alias).name for alias in (name, *old.pop("aliases"))}
    assert found - {old.get("swap")} == {name}  # ISDA's name for an index is also its swap's
    assert list(changes(old, records.plain(zq.convention(name)))) == []


@pytest.mark.parametrize("release", RELEASES)
def test_commands_take_the_same_arguments_and_flags(release):
    now = records.commands()
    for command, old in stored(release, "interface")["commands"].items():
        new = now[command]
        for name, was in old.items():
            assert name in new, f"{command} has lost {name}"
            flag = new[name]
            assert "required" in was or flag.get("default") == was.get("default"), (command, name)
            assert ("switch" in flag) == ("switch" in was) and ("repeats" in flag) >= ("repeats" in was), (
                command,
                name,
            )
            if "choices" in flag:
                assert "choices" in was and set(was["choices"]) <= set(flag["choices"]), (command, name)
        assert [name for name in new if "required" in new[name] and "required" not in old.get(name, {})] == [], command


@each("columns")
def test_report_starts_with_the_same_columns(release, name):
    old = stored(release, "interface")["columns"][name]
    assert list(records.report(name))[: len(old)] == old


@pytest.mark.parametrize("release", RELEASES)
def test_tables_of_results_start_with_the_same_columns(release):
    old, new = stored(release, "interface")["result_columns"], records.result_columns()
    assert {name: new[name][: len(columns)] for name, columns in old.items()} == old


@each("command_columns")
def test_command_starts_with_the_same_columns(release, name, cli):
    old, result = stored(release, "interface")["command_columns"][name], cli(*name.split(), "--format", "csv")
    assert result.code == 0, result.err
    assert result.out.splitlines()[0].split(",")[: len(old)] == old
