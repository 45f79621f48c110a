# The public API.

from .analytics.bermudans import calibration as calibration
from .analytics.confirmations import Confirmation as Confirmation, confirmations as confirmations
from .analytics.conversion import convert as convert
from .analytics.explain import exercise as exercise, explain as explain
from .analytics.reports import cashflows as cashflows, departures as departures, price as price, schedule as schedule
from .analytics.screens import quote as quote, quote_grid as quote_grid, vols as vols
from .book_risk.ladders import gamma as gamma, hedge as hedge, risk as risk, vega as vega
from .book_risk.pnl import scenario_pnl as scenario_pnl, value_at_risk as value_at_risk
from .book_risk.scenarios import Scenario as Scenario
from .builders.dispatch import build as build
from .builders.volatilities import vol_handle as vol_handle
from .conformance.suite import validate as validate
from .conventions.registry import convention as convention
from .dates.calendars import calendar as calendar
from .fixings.compounding import Compounding as Compounding, compound as compound
from .fixings.fallback import FallbackRate as FallbackRate, fallback as fallback
from .fixings.history import Fixings as Fixings, MissingFixingsError as MissingFixingsError
from .fixings.reading import read_fixings as read_fixings
from .jse.bonds import Bond as Bond
from .jse.catalogue import bond as bond
from .jse.days import jse_calibration_days as jse_calibration_days
from .jse.formula import BondPrice as BondPrice
from .jse.process import jse_marks as jse_marks
from .jse.result import JSEMarks as JSEMarks
from .market.helpers import ois_helper as ois_helper
from .market.indexes import index as index
from .market.market import Market as Market
from .plots.curves import plot_curves as plot_curves
from .plots.decay import plot_decay as plot_decay
from .plots.distribution import plot_distribution as plot_distribution
from .plots.ladder import plot_ladder as plot_ladder
from .plots.smiles import plot_smiles as plot_smiles
from .plots.surface import plot_surface as plot_surface
from .plots.timeline import plot_timeline as plot_timeline
from .reference_rates.averages import averages as averages
from .reference_rates.benchmark import Benchmark as Benchmark, benchmark as benchmark
from .reference_rates.republication import Republication as Republication, republication as republication
from .trades.bermudans import BermudanSwaption as BermudanSwaption
from .trades.bond_options import BondOption as BondOption
from .trades.book import read_trades as read_trades
from .trades.caps import CapFloor as CapFloor
from .trades.ccbs import CCBS as CCBS
from .trades.jibar import JibarSwap as JibarSwap
from .trades.ois import OIS as OIS
from .trades.swaptions import Swaption as Swaption
from .values.errors import DataWarning as DataWarning, InputError as InputError

__version__: str
