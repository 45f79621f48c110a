# The public API.

from .book_risk.attribution import attribution as attribution
from .book_risk.hedges import hedge as hedge
from .book_risk.ladders import gamma as gamma, risk as risk, vega as vega
from .book_risk.pnl import scenario_pnl as scenario_pnl, value_at_risk as value_at_risk
from .book_risk.scenarios import Scenario as Scenario
from .books.build import build as build
from .books.confirmations import Confirmation as Confirmation, confirmations as confirmations
from .books.conversion import convert as convert
from .books.reading import read_trades as read_trades
from .books.reports import (
    calibration as calibration,
    cashflows as cashflows,
    departures as departures,
    exercise as exercise,
    explain as explain,
    price as price,
    quote as quote,
    schedule as schedule,
)
from .books.screens import quote_grid as quote_grid, vols as vols
from .books.vol_handles import vol_handle as vol_handle
from .conformance.auditing.report import audit as audit
from .conformance.reconciling.report import reconcile as reconcile
from .conformance.suite import validate as validate
from .conformance.vectors.folder import vectors as vectors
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
from .jse.templates import jse_templates as jse_templates
from .market.market import Market as Market
from .plots.curves import plot_curves as plot_curves
from .plots.decay import plot_decay as plot_decay
from .plots.distribution import plot_distribution as plot_distribution
from .plots.ladder import plot_ladder as plot_ladder
from .plots.smiles import plot_smiles as plot_smiles
from .plots.surface import plot_surface as plot_surface
from .plots.timeline import plot_timeline as plot_timeline
from .products.bbsw.terms import BBSWSwap as BBSWSwap
from .products.bermudans.terms import BermudanSwaption as BermudanSwaption
from .products.bond_options.terms import BondOption as BondOption
from .products.caps.terms import CapFloor as CapFloor
from .products.ccbs.terms import CCBS as CCBS
from .products.jibar.terms import JibarSwap as JibarSwap
from .products.notes.terms import FloatingRateNote as FloatingRateNote
from .products.ois.build import ois_helper as ois_helper
from .products.ois.terms import OIS as OIS
from .products.swaptions.terms import Swaption as Swaption
from .quantlib.indexes import index as index
from .reference_rates.averages import averages as averages
from .reference_rates.benchmark import Benchmark as Benchmark, benchmark as benchmark
from .reference_rates.republication import Republication as Republication, republication as republication
from .tables.mapping import columns as columns
from .values.errors import DataWarning as DataWarning, InputError as InputError

__version__: str
