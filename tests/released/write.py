"""Writes the folder of the installed release. All market data, trades and transactions here are illustrative."""

import csv
import io
import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import records
from records import AS_OF, FIXINGS

import zaronia_ql as zq

QUOTES = {
    "zaronia_ois": {"MPC0": "6.80%", "6M": "6.99%", "1Y": "7.155%", "2Y": "7.20%", "4Y": "7.31%"},
    "sofr_ois": {"1Y": "3.70%", "4Y": "3.69%"},
    "usdzar_spot": {"spot": "16.50"},
    "usdzar_fx_swap": {"3M": "1345 pips"},
    "usdzar_basis": {"1Y": "2bp", "4Y": "15bp"},
    "sonia_ois": {"2Y": "4.02%"},
    "aonia_ois": {"1Y": "4.28%", "4Y": "4.27%"},
    "bbsw3m_swap": {"1Y": "4.40%", "4Y": "4.39%"},
    "jibar_deposit": {"3M": "7.05%"},
    "jibar_fra": {"3x6": "7.25%", "6x9": "7.35%"},
}
# One strike a point, so that only the results in smile.csv depend on how a smile is interpolated.
VOLS = ["cap,1Y,7%,80bp", "cap,3Y,7%,98bp", "swaption,6M1Y,ATM,95bp", "swaption,6M2Y,ATM,99bp"]
VOLS += ["swaption,2Y1Y,ATM,104bp", "swaption,2Y2Y,ATM,108bp"]
SMILE = ["cap,2Y,7%,90bp", "cap,2Y,8%,99bp", "swaption,1Y2Y,ATM-100bp,98bp", "swaption,1Y2Y,ATM,101bp"]
SMILE += ["swaption,1Y2Y,ATM+100bp,112bp"]

MAY = {"trade_date": "2026-05-04"}
BOND = {"coupon": "4.25%", "bond_maturity": "2036-03-21", "bond_yield": "4.5%", "normal_vol": "90bp"}
BERMUDAN = {"option_type": "receiver", "normal_vol": "100bp"}
BOOK = [  # id, product, tenor, rate, other terms
    ("ois", "ois", "3Y", "7.2%", {}),
    ("ois-forward", "ois", "3x6", "ATM+10bp", {"side": "short"}),
    ("ois-seasoned", "ois", "30M", "7.05%", MAY),
    ("ois-settled", "ois", "1M", "6.7%", MAY),
    ("ois-amortising", "ois", "3Y", "7.3%", {"notional": "90m;60m;30m", "csa": "USD"}),
    ("ois-overrides", "ois", "1Y", "7.1%", {"accrual_period": "6M", "lookback": 5, "spread": "25bp"}),
    ("ois-own", "ois", "2Y", "7.1%", {"convention": "../saved/own.ZAR-OIS.toml"}),
    ("ois-based-on", "ois", "1Y", "7.1%", {"convention": "../saved/based_on.toml"}),
    ("ois-usd", "ois", "2Y", "3.6%", {"currency": "USD"}),
    ("ois-gbp", "ois", "1Y", "4%", {"currency": "GBP"}),
    ("ccbs", "ccbs", "1Y", "10bp", {"notional": "10m"}),
    ("ccbs-seasoned", "ccbs", "6M", "5bp", MAY | {"notional": "10m", "fx_rate": 16.8, "side": "short"}),
    ("ccbs-overrides", "ccbs", "9M", "5bp", {"notional": "10m", "notional_type": "resetting"}),
    ("ccbs-own", "ccbs", "6M", "5bp", {"notional": "10m", "convention": "../saved/own.USDZAR-CCBS.toml"}),
    ("caplet", "caplet", "3M3M", "ATM", {"normal_vol": "80bp", "decay": "linear"}),
    ("floorlet", "floorlet", "6M3M", "7%", {"premium_bp": 4}),
    ("cap", "cap", "2Y", "7.5%", {"agreed_premium": "600k"}),
    ("floor-seasoned", "floor", "1Y", "6.9%", MAY | {"side": "short"}),
    ("collar", "collar", "1Y", "7.5%", {"floor_rate": "6.5%", "black_vol": "13%"}),
    ("cap-straddle", "cap_floor_straddle", "1Y1Y", "7.25%", {}),
    ("cap-overrides", "cap", "1Y", "7%", {"accrual_period": "6M", "csa": "ZAR"}),
    ("cap-own", "cap", "1Y", "7%", {"convention": "../saved/own.ZAR-CAP.toml"}),
    ("aud-cap", "cap", "1Y", "4.5%", {"currency": "AUD", "normal_vol": "85bp"}),
    ("payer", "payer_swaption", "1Y2Y", "ATM+50bp", {}),
    ("receiver-seasoned", "receiver_swaption", "6M1Y", "7.1%", MAY | {"black_vol": "14%", "agreed_premium": "150k"}),
    ("payer-exercised", "payer_swaption", "1M1Y", "6.9%", MAY | {"exercised": "yes"}),
    ("straddle", "swaption_straddle", "6M2Y", "ATM", {"side": "short"}),
    ("wedge", "wedge", "1Y1Y", "7.25%", {}),
    ("swaption-overrides", "payer_swaption", "1Y1Y", "7.25%", {"settlement": "cash", "csa": "ZAR"}),
    ("swaption-own", "payer_swaption", "1Y1Y", "7.25%", {"convention": "../saved/own.ZAR-SWAPTION.toml"}),
    ("aud-receiver", "receiver_swaption", "1Y1Y", "4.4%", {"currency": "AUD", "normal_vol": "90bp"}),
    ("bermudan-overrides", "bermudan_swaption", "1Y2Y", "7.3%", BERMUDAN | {"mean_reversion": "2%"}),
    ("bermudan-own", "bermudan_swaption", "1Y2Y", "7.3%", BERMUDAN | {"convention": "../saved/own.ZAR-BERMUDAN.toml"}),
    ("bond-call", "bond_call", "3M", "4.5%", BOND),
    ("bond-overrides", "bond_put", "6M", "4.6%", BOND | {"settlement": "cash", "repo_rate": "4.2%"}),
    ("bond-own", "bond_call", "6M", "ATMF", BOND | {"convention": "../saved/own.AUD-BOND-OPTION.toml"}),
    ("jibar-swap", "jibar_swap", "2Y", "7.1%", {"trade_date": "2026-02-16"}),
    ("jibar-fra", "jibar_fra", "3x6", "7.2%", {"side": "short"}),
    ("jibar-fallback-fra", "jibar_fra", "9x12", "7.3%", {}),
    ("jibar-cap", "jibar_cap", "18M", "7.25%", {"trade_date": "2026-02-16", "normal_vol": "85bp"}),
    ("jibar-floor", "jibar_floor", "1Y", "7.25%", {}),
    ("jibar-overrides", "jibar_swap", "1Y", "7.3%", {"fallback_spread": "20bp"}),
    ("jibar-own", "jibar_swap", "1Y", "7.3%", {"convention": "../saved/own.JIBAR-SWAP.toml"}),
    ("jibar-payer", "jibar_payer_swaption", "1Y1Y", "7.4%", {"normal_vol": "95bp"}),
    ("ois-legs", "ois", "2Y", "7%;7.2%", MAY | {"accrual_period": "3M", "fixed_accrual_period": "1Y", "gearing": 1.5}),
    ("bbsw-overrides", "bbsw_swap", "2Y", "4.4%", {"payment_lag": 1}),
    ("frn-overrides", "frn", "1Y", "95bp", {"trade_date": "2026-05-12", "clean_price": 100.1, "rounding_unit": "1m"}),
    ("frn-own", "frn", "2Y", "80bp", {"floor_rate": "6.5%", "convention": "../saved/own.ZAR-FRN.toml"}),
]
OWN = {
    "ZAR-OIS": {"payment_lag": 1},
    "USDZAR-CCBS": {"payment_lag": 1},
    "ZAR-CAP": {"accrual_period": "6M"},
    "ZAR-SWAPTION": {"csa": "ZAR"},
    "ZAR-BERMUDAN": {"mean_reversion": "5%"},
    "AUD-BOND-OPTION": {"settlement_lag": 3},
    "JIBAR-SWAP": {"payment_lag": 1},
    "ZAR-FRN": {"lookback": 2},
    "JSE-BOND-OPTIONS": {"delivery_lag": 2},
}

MARKET = f"--market inputs/market --as-of {AS_OF}"
FEW = f"inputs/few.csv {MARKET}"
BENCHMARK = "benchmark inputs/transactions.csv --repo 7% --end 2026-06-08"
COMPOUND = f"compound {FIXINGS} --start 2026-05-08 --end 2026-05-12"
FALLBACK = f"fallback {FIXINGS} --fixing-date 2026-05-06 --tenor 1M"
REPUBLICATION = "republication saved/rates.csv inputs/corrected.csv"
MARKS = f"jse-marks inputs/jse --as-of {AS_OF}"
COMMANDS = [
    *(f"{name} {FEW}" for name in ("price", "cashflows", "explain", "exercise", "convert")),
    *(f"risk {FEW} --show {measure}" for measure in ("delta", "vega", "gamma", "hedge")),
    *(f"scenarios {FEW} --parallel 25bp{more}" for more in ("", " --parallel 5bp --var 50%")),
    *(f"{more} {FEW}" for more in ("price --by currency", "cashflows --legs", "convert --method clearing")),
    f"attribution inputs/few.csv --market inputs/market --start 2026-06-09 --end {AS_OF}",
    f"reconcile inputs/few.csv inputs/flows.csv {MARKET}",
    f"calibration inputs/book.csv {MARKET}",
    *(f"{name} inputs/few.csv" for name in ("schedule", "departures")),
    "confirm inputs/aud.csv --party Us --counterparty Them --master-agreement-date 2020-01-15",
    *(f"{name} {MARKET}" for name in ("curve", "vols", "quote cap 1Y")),
    f"grid caplet --flat-rate 7% --normal-vol 90bp --as-of {AS_OF}",
    *(f"{COMPOUND}{more}" for more in ("", " --notional 1m", " --daily")),
    *(f"{FALLBACK}{more}" for more in ("", " --daily")),
    f"averages {FIXINGS} --base-date 2026-05-04 --base-value 100",
    *(f"{BENCHMARK} --show {table}" for table in ("rates", "breakdown", "audit", "contributions")),
    *(f"{REPUBLICATION}{more}" for more in ("", " --monthly")),
    *(f"bond{more}" for more in ("", f" R2030 --settle {AS_OF} --yield 8.5% --nominal 1m")),
    *(f"{MARKS} --show {table}" for table in ("surface", "changes", "marks", "exclusions", "contributors")),
    *(f"{MARKS} --show {table}" for table in ("conversions", "checks", "quotes", "overrides")),
    "jse-marks --calendar 2026",
    *("conventions", "conventions ZAR-OIS", "validate"),
]


def run(command):
    arguments = [sys.executable, "-m", "zaronia_ql", *command.split()]
    return subprocess.run(arguments, stdout=subprocess.PIPE, text=True, check=True).stdout


def put(name, *lines):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("\n".join(lines) + "\n")


def made_up(name, header, rows):
    put(name, "Illustrative: every figure is made up", header, *rows)


def as_json(value, depth, indent=""):
    """With a line for each entry down to a depth, so that a change is a short diff."""
    if not depth or not value or not isinstance(value, dict):
        return json.dumps(value, separators=(",", ":"))
    lines = (f"{indent} {json.dumps(name)}: {as_json(each, depth - 1, indent + ' ')}" for name, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def write_market():
    quotes = [f"{name},{tenor},{quote}" for name, each in QUOTES.items() for tenor, quote in each.items()]
    made_up("inputs/market/quotes.csv", "instrument,tenor,quote", quotes)
    made_up("inputs/spot.csv", "instrument,tenor,quote", [row for row in quotes if "spot" in row])
    made_up("inputs/market/vols.csv", "instrument,tenor,strike,normal_vol", VOLS)
    made_up("inputs/smile.csv", "instrument,tenor,strike,normal_vol", SMILE)
    made_up("inputs/market/holidays.csv", "calendar,date", ["ZAJO,2027-06-14"])
    made_up("inputs/market/meetings.csv", "date", ["2026-07-16", "2026-09-17"])
    made_up("inputs/market/fixings/JIBAR3M.csv", "date,rate", ["2026-02-16,6.85%", "2026-05-18,6.95%"])
    days = pd.bdate_range("2026-05-04", "2026-06-09")
    for index, first, open_days in (("ZARONIA", 6.7, days), ("SOFR", 3.6, days.drop("2026-05-25"))):
        rows = [f"{day:%Y-%m-%d},{first + 0.003 * place:.3f}%" for place, day in enumerate(open_days)]
        made_up(f"inputs/market/fixings/{index}.csv", "date,rate", rows)
    shifts = ["up,all,,25bp", "twist,zaronia_ois,1Y,-10bp", "twist,zaronia_ois,4Y,15bp", "twist,mpc,1,-25bp"]
    made_up("inputs/scenarios.csv", "scenario,instrument,tenor,shift", shifts)


def write_book():
    for name, changed in OWN.items():
        fields = zq.convention(name, **changed).model_dump(
            mode="json", exclude={"version", "name", "aliases", "sources"}
        )
        lines = [f"{field} = {json.dumps(value)}" for field, value in fields.items() if value is not None]
        put(f"saved/own.{name}.toml", "version = 1", "", f"[OWN-{name}]", *lines)
    put("saved/based_on.toml", "version = 1", "", "[DESK-OIS]", 'based_on = "ZAR-OIS"', 'accrual_period = "6M"')
    usual = {"trade_date": AS_OF, "notional": "100m", "side": "long"}
    rows = [dict(zip(("id", "product", "tenor", "rate"), row, strict=False)) | usual | row[-1] for row in BOOK]
    book = pd.DataFrame(rows, dtype=object).set_index("id")
    aud = book.loc[["aud-cap"]].assign(agreed_premium="100k")
    for name, part in {"book": book, "few": book.loc[["ois", "payer", "jibar-fra"]], "aud": aud}.items():
        header, *lines = part.dropna(axis="columns", how="all").to_csv().splitlines()
        made_up(f"inputs/{name}.csv", header, lines)


def write_benchmark():
    """A full day and six thin ones: only the history tells that the last is due the substitute rate."""
    days = pd.bdate_range("2026-06-01", "2026-06-10").strftime("%Y-%m-%d")
    rows = [
        f"{day},{bank},commercial_bank,{6.7 + 0.01 * place + 0.03 * at:.2f}%,{100 + 20 * at}m,{days[place + 1]}"
        for place, day in enumerate(days[:-1])
        for at, bank in enumerate("AB" if place else "ABCD")
    ]
    made_up("inputs/transactions.csv", "date,bank,counterparty_type,rate,amount,maturity_date", rows)
    made_up("inputs/corrected.csv", "date,rate,found_at", ["2026-06-01,6.80%,11:15"])


def write_jse():
    made_up("inputs/jse/futures.csv", "bond,expiry,yield", ["R2030,2026-08-06,8.5%"])
    made_up("inputs/jse/contributors.csv", "contributor,open_interest", ["A,100"])
    made_up("inputs/carry.csv", "contributor,open_interest,carry", ["A,100,yes"])
    made_up("inputs/jse/swap_curve.csv", "index,tenor,rate", ["ZARONIA,1Y,7.15%", "ZARONIA,12Y,8%"])
    made_up("inputs/jse/positions.csv", "id,bond,expiry,type,strike,contracts", ["P,R2030,2026-08-06,call,8.25%,100"])
    rows = [
        f"A,2026-08-06,{years}Y,{strike},{12 + years / 2 + at}%"
        for at, strike in enumerate(("ATM-100", "ATM", "ATM+100"))
        for years in (1, 2, 3, 4, 5, 7, 10)
    ]
    made_up("inputs/jse/contributions.csv", "contributor,expiry,tenor,strike,vol", rows)


def write_tables():
    run(f"cashflows {FEW} -o inputs/flows.csv")
    for suffix in ("csv", "xlsx"):
        for kind in ("log_linear", "monotone_cubic"):
            run(f"curve {MARKET} --interpolation {kind} -o saved/curves.{kind}.{suffix}")
        run(f"{BENCHMARK} -o saved/rates.{suffix}")
    run(f"{MARKS} -o saved/marks.xlsx")
    run(f"{MARKS} -o saved/surface.csv")


def raised(call, *arguments):
    try:
        call(*arguments)
    except zq.InputError as error:
        return error
    raise AssertionError("it did not fail")


def write_objects(given, names):
    options = {"interpolation": "monotone_cubic", "extrapolate": True, "sabr_beta": 0.5}
    nodes = {"quotes": "inputs/spot.csv", "curves": "saved/curves.monotone_cubic.csv"}
    both = {
        "Market.quotes": given.market,
        "Market.nodes": zq.Market.load("inputs/market", AS_OF, **nodes, **options),
        "Convention.JSE-BOND": zq.convention("JSE-BOND", books_closed_days=9),
        "Fixings": given.market.fixings("JIBAR3M"),
        "Scenario": given.scenarios[-1],
        "Bond": zq.Bond(code="OWN", coupon="9%", maturity="2032-03-31", coupon_dates="03-31 09-30"),
    }
    for trade in given.book:
        if (variant := trade.id.rpartition("-")[2]) in ("overrides", "own"):
            zq.price(trade, given.market)  # so that the pickle holds what a trade caches
            both[f"{type(trade).__name__}.{variant}"] = trade
    for name, each in both.items():
        put(f"saved/{name}.json", each.to_json() if isinstance(each, zq.Market) else each.model_dump_json())
    both["Fixings"].by_date  # noqa: B018 (it is cached too)
    errors = {
        "InputError": raised(zq.calendar, "nowhere"),
        "MissingFixingsError": raised(zq.compound, FIXINGS, "2026-04-29", "2026-05-06"),
    }
    # A Benchmark holds its calendar, which takes megabytes, and cannot be pickled once a curve has used it.
    results = {name: made() for name, made in records.RESULTS.items() if name != "Benchmark"}
    for name, each in (both | results | errors).items():
        Path(f"saved/{name}.pickle").write_bytes(pickle.dumps(each))
    # A convention of each kind, without the citations that are most of its size.
    kinds = list({(each := zq.convention(name, sources=())).kind: each for name in names}.values())
    put("conventions.jsonl", *(each.model_dump_json() for each in kinds))
    Path("conventions.pickle").write_bytes(pickle.dumps(kinds))


def write_records(names):
    reports = {name: records.report(name) for name in records.REPORTS}
    Path("results").mkdir()
    for name in records.VALUED:
        with Path(f"results/{name}.csv").open("w", newline="") as file:
            records.write_rows(reports[name], file)
    interface = {
        "python": records.python_interface(),
        "conventions": {name: records.plain(zq.convention(name)) for name in names},
        "commands": records.commands(),
        "columns": {name: list(frame) for name, frame in reports.items() if name not in records.VALUES_ONLY},
        "result_columns": records.result_columns(),
        "command_columns": {each: run(f"{each} --format csv").splitlines()[0].split(",") for each in COMMANDS},
    }
    put("interface.json", as_json(interface, 2))
    # Files that differ only in their form have one entry.
    put("contents.json", as_json({path.stem: records.contents(path) for path in sorted(Path("saved").iterdir())}, 2))


def main():
    here = Path(__file__).resolve().parent
    if Path(zq.__file__).is_relative_to(here.parents[1] / "zaronia_ql"):
        sys.exit("this is the checkout's code: run the script with the release installed from its wheel")
    (here / zq.__version__).mkdir()
    os.chdir(here / zq.__version__)
    for step in (write_market, write_book, write_benchmark, write_jse, write_tables):
        step()
    given = records.inputs()
    names = [row["name"] for row in csv.DictReader(io.StringIO(run("conventions --format csv")))]
    write_objects(given, names)
    write_records(names)


if __name__ == "__main__":
    main()
