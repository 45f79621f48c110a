"""Writes ORE's input files, runs it in a process of its own, and reads its reports."""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tests.peers import ore_market, ore_trades
from tests.peers.book import AS_OF, QUOTES
from tests.peers.ore_market import Setting
from tests.peers.ore_xml import parameters, tag

PACKAGE = "open-source-risk-engine"
_SCRIPT = Path(__file__).with_name("run_ore.py")
_ERRORS_ONLY = 7
"""ORE's log mask."""


class Job(NamedTuple):
    deals: list
    quotes: dict = QUOTES
    engines: str = ore_trades.engines()
    details: bool = False
    """Whether to report the engines' additional results."""


class Result(NamedTuple):
    """Of one trade."""

    npv: float
    """In rand."""
    flows: pd.DataFrame
    """The unpaid ones, with ORE's columns."""
    details: dict


def _write(folder, job, setting):
    deals = [deal for deal in job.deals if Setting.of(deal) == setting]
    files = {
        "calendarAdjustment": ("calendars.xml", ore_market.calendars()),
        "conventionsFile": ("conventions.xml", ore_market.conventions()),
        "curveConfigFile": ("curves.xml", ore_market.curve_configuration(job.quotes, setting)),
        "marketConfigFile": ("market.xml", ore_market.todays_market(setting)),
        "marketDataFile": ("quotes.txt", ore_market.market_data(job.quotes, setting)),
        "fixingDataFile": ("fixings.txt", ore_market.fixings()),
        "pricingEnginesFile": ("engines.xml", job.engines),
        "portfolioFile": ("trades.xml", ore_trades.portfolio(deals)),
    }
    setup = {"asofDate": AS_OF, "inputPath": folder, "outputPath": folder}
    setup |= {"logFile": "log.txt", "logMask": _ERRORS_ONLY} | {key: name for key, (name, _) in files.items()}
    npv = parameters("Analytic", {"active": True, "baseCurrency": "ZAR", "additionalResults": job.details}, type="npv")
    flows = parameters("Analytic", {"active": True}, type="cashflow")
    main = tag("ORE", parameters("Setup", setup), tag("Analytics", npv, flows))
    folder.mkdir()
    for name, text in [("ore.xml", main), *files.values()]:
        (folder / name).write_text(text, encoding="utf-8")


def _read(folder):
    """ORE raises nothing when a trade fails: it logs that, and reports 3.4e38."""
    if log := (folder / "log.txt").read_text():
        raise RuntimeError(f"ORE complains:\n{log}")
    reports = json.loads((folder / "reports.json").read_text())
    flows, details = pd.DataFrame(reports["cashflow"]), defaultdict(dict)
    for row in pd.DataFrame(reports.get("additional_results")).itertuples():
        details[row.TradeId][row.ResultId] = row.ResultValue
    return {
        name: Result(npv, flows[flows["TradeId"] == name], details[name])
        for name, npv in zip(reports["npv"]["TradeId"], reports["npv"]["NPV(Base)"], strict=True)
    }


def run(*jobs):
    """For each job, its trades' results by name."""
    with tempfile.TemporaryDirectory() as temporary:
        places = {}
        for place, job in enumerate(jobs):
            for setting in dict.fromkeys(map(Setting.of, job.deals)):
                folder = Path(temporary, str(len(places)))
                _write(folder, job, setting)
                places[folder] = place
        subprocess.run([sys.executable, "-I", _SCRIPT, *places], check=True)
        results = [{} for _ in jobs]
        for folder, place in places.items():
            results[place] |= _read(folder)
    return results
