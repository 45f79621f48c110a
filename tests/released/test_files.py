"""The files that a release stored open whole, and those of a later format are refused."""

import json
import pickle

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.released import records
from tests.released.records import RELEASES, cases, changes, plain, stored

LATER = 987


def saved(*patterns):
    def paths(release):
        return sorted(path for pattern in patterns for path in release.glob(f"saved/{pattern}"))

    return pytest.mark.parametrize(("release", "path"), cases(paths))


@saved("*")
def test_file_gives_what_it_gave(release, path):
    assert list(changes(stored(release, "contents")[path.stem], records.contents(path))) == []


@saved("*.overrides.*", "*.own.*")
def test_trade_has_its_price_and_can_be_copied_and_saved_again(release, path):
    trade = records.load(path)
    prices = {row["id"]: row["npv"] for row in records.read_rows((release / "results/price.csv").read_text())}
    assert type(trade) is getattr(zq, path.name.split(".")[0])
    assert plain(trade.rules)  # which reads every field that the convention has today
    for each in (trade, trade.replace(), pickle.loads(pickle.dumps(trade))):
        assert list(changes(prices[trade.id], zq.price(each, records.inputs().market)["npv"][0], "npv")) == []
    assert plain(trade.model_validate_json(trade.model_dump_json())) == plain(trade)


@pytest.mark.parametrize("release", RELEASES)
def test_every_kind_of_convention_keeps_its_values(release):
    lines = (release / "conventions.jsonl").read_text().splitlines()
    from_json = [type(zq.convention(json.loads(line)["name"])).model_validate_json(line) for line in lines]
    for each in (*from_json, *pickle.loads((release / "conventions.pickle").read_bytes())):
        old = stored(release, "interface")["conventions"][each.name]
        assert type(each) is type(zq.convention(each.name))
        assert list(changes(old, plain(each), each.name)) == []
        assert plain(each.replace()) == plain(each)
        assert list(each.table()["feature"]) == each.features()


@saved("*.json")
def test_json_of_a_later_format_is_refused(release, path, write):
    later = write(path.name, json.dumps(json.loads(path.read_text()) | {"version": LATER}))
    with pytest.raises(ValueError, match=f"version {LATER}"):
        records.load(later)


@saved("*.toml")
def test_toml_of_a_later_format_is_refused(release, path, write):
    _, rest = path.read_text().split("\n", 1)
    with pytest.raises(zq.InputError, match=f"version {LATER}"):
        zq.convention(write(path.name, f"version = {LATER}\n{rest}"))


@saved("*.csv")
def test_csv_of_a_later_format_is_refused(release, path, write):
    later = pd.read_csv(path, dtype=str).assign(format_version=LATER).to_csv(index=False)
    with pytest.raises(zq.InputError, match=f"version {LATER}"):
        records.contents(write(path.name, later))
