import pickle
import pickletools

import pandas as pd
import pytest

import zaronia_ql as zq
from tests.market import desk
from zaronia_ql.conventions.registry import published
from zaronia_ql.values import saved


def results():
    market, fixings, bond = desk.market(), desk.FIXINGS, zq.bond("R2030")
    zq.price(desk.BOOK, market), market.curve()  # so that caches are full
    rates = pd.DataFrame({"date": ["2026-05-26"], "rate": [0.07]})
    aud_cap = zq.CapFloor(product="cap", currency="AUD", trade_date=desk.TODAY, tenor="1Y", notional=1, rate=0.04)
    return [
        *desk.BOOK,
        zq.FloatingRateNote(trade_date=desk.TODAY, tenor="3Y", notional=1, rate="95bp", index="JIBAR3M"),
        zq.BBSWSwap(trade_date=desk.TODAY, tenor="3Y", notional=1, rate=0.04),
        desk.TRADES["fra"].replace(convention=zq.convention("JIBAR-FRA", cash_decimals=0)),
        *(market, fixings, bond, bond.price("2026-06-01", "8%"), zq.Scenario.parallel("1bp")),
        *(zq.compound(fixings, "2025-02-03", "2025-03-03"), zq.fallback(fixings, "2025-02-03", "1M")),
        *(zq.Benchmark.example(), zq.jse_marks(example=True), *zq.confirmations(aud_cap)),
        zq.republication(rates, rates.assign(rate=0.071), found_at="2026-05-27 10:30"),
        *(zq.InputError("wrong"), zq.DataWarning("odd"), zq.MissingFixingsError({"ZARONIA": [desk.TODAY]})),
    ]


def test_every_public_class_pickles_whole_and_names_no_module():
    objects = results()
    assert {type(each).__name__ for each in objects} == {name for name in zq.__all__ if name[0].isupper()}
    for each in [*objects, *published()]:
        data = pickle.dumps(each)
        assert [text for _, text, _ in pickletools.genops(data) if str(text).startswith("zaronia_ql.")] == []
        copy = pickle.loads(data)
        assert (type(copy), repr(copy)) == (type(each), repr(each))


def test_a_benchmark_keeps_its_workings_tables():
    benchmark = zq.Benchmark.example()
    copy = pickle.loads(pickle.dumps(benchmark))
    assert all(getattr(copy, name).equals(getattr(benchmark, name)) for name in ("audit", "breakdown", "contributions"))


def test_a_pickle_of_a_later_version_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(saved, "FORMAT_VERSION", 2)
        data = pickle.dumps(desk.BOOK[0])
    with pytest.raises(zq.InputError, match="format version 2"):
        pickle.loads(data)


class DeskMarket(zq.Market):
    pass


def test_a_users_subclass_stays_hers():
    assert type(pickle.loads(pickle.dumps(DeskMarket(desk.TODAY)))) is DeskMarket
