"""What a quant would write in QuantLib without this library: the same markets and trades, as well as it allows.

Dates are telescopic wherever QuantLib can make them so, engines are shared, and it has the papers' calendars and lags.
QuantLib must have the market's date and fixings.
"""

import math
from bisect import bisect
from datetime import date

import pandas as pd
import QuantLib as ql

import zaronia_ql as zq
from tests.markets import ql_date
from tests.speed.samples import LEVELS, TODAY, VOLS

ZAJO, ACT_365, ACT_360 = zq.calendar("ZAJO"), ql.Actual365Fixed(), ql.Actual360()
WITH_LONDON, WITH_NEW_YORK = zq.calendar("ZAJO+GBLO"), zq.calendar("ZAJO+USGS+USNY")
ANNUAL, QUARTERLY, MODIFIED = ql.Period(ql.Annual), ql.Period(ql.Quarterly), ql.ModifiedFollowing
CESSATION, FALLBACK_SPREAD = ql_date(date(2026, 12, 31)), zq.convention("ZAR-JIBAR-FALLBACK").spread("3M")
SOFR, RITS = zq.calendar("SOFR"), zq.calendar("RITS")


def _quotes(instrument):
    return {tenor: ql.SimpleQuote(level) for (name, tenor), level in LEVELS.items() if name == instrument}


def _curve(helpers):
    curve = ql.PiecewiseLogLinearDiscount(ql_date(TODAY), helpers, ACT_365)
    curve.enableExtrapolation()
    return curve


def _overnight(name, currency, calendar, day_count, quotes, spot_lag):
    handle = ql.RelinkableYieldTermStructureHandle()
    index = ql.OvernightIndex(name, 0, currency, calendar, day_count, handle)
    terms = {"telescopicValueDates": True, "paymentLag": 2, "endOfMonth": False}
    helpers = [ql.OISRateHelper(spot_lag, ql.Period(t), ql.QuoteHandle(q), index, **terms) for t, q in quotes.items()]
    handle.linkTo(_curve(helpers))
    return handle, index


def _dates(start, tenor, every, calendar=ZAJO):
    month_end = ql.Date.isEndOfMonth(start)
    end = ql.Date.endOfMonth(start + ql.Period(tenor)) if month_end else start + ql.Period(tenor)
    return ql.Schedule(start, end, every, calendar, MODIFIED, MODIFIED, ql.DateGeneration.Backward, month_end)


def _traded(row):
    return ql.DateParser.parseISO(row.trade_date)


def _sign(row):
    return 1 if row.side == "long" else -1


class Swaps:
    """The ZARONIA curve, and swaps on it. Each product's method gives a function that values one row."""

    def __init__(self):
        self.quotes = {"zaronia_ois": _quotes("zaronia_ois")}
        self.curve, self.index = _overnight("ZARONIA", ql.ZARCurrency(), ZAJO, ACT_365, self.quotes["zaronia_ois"], 0)
        self.curve.discount(1.0)
        self.engine = ql.DiscountingSwapEngine(self.curve)

    def _swap(self, row, start, tenor, sign, telescopic=True, lookback=None):
        side, dates = ql.Swap.Payer if sign > 0 else ql.Swap.Receiver, _dates(start, tenor, ANNUAL)
        rest = (False, ql.RateAveraging.Compound, lookback) if lookback else (telescopic,)
        swap = ql.OvernightIndexedSwap(
            side, row.notional, dates, row.rate, ACT_365, self.index, 0.0, 2, ql.Following, ZAJO, *rest
        )
        swap.setPricingEngine(self.engine)
        return swap

    def ois(self, row, telescopic=True):
        wait, _, tenor = row.tenor.rpartition("x")
        start = ZAJO.advance(_traded(row), ql.Period(wait), MODIFIED) if wait else _traded(row)
        return self._swap(row, start, tenor, _sign(row), telescopic, getattr(row, "lookback", None)).NPV


class Desk(Swaps):
    """With the other curves, and the surfaces."""

    def __init__(self):
        super().__init__()
        names = ("sofr_ois", "aonia_ois", "usdzar_spot", "usdzar_fx_swap", "usdzar_basis")
        self.quotes |= {name: _quotes(name) for name in (*names, "jibar_deposit", "jibar_fra")}
        self.usd, self.sofr = _overnight("SOFR", ql.USDCurrency(), SOFR, ACT_360, self.quotes["sofr_ois"], 2)
        self.aud, _ = _overnight("AONIA", ql.AUDCurrency(), RITS, ACT_365, self.quotes["aonia_ois"], 1)
        self.spot = ql.QuoteHandle(*self.quotes["usdzar_spot"].values())
        self.csa, self.jibar, self.vols = self._csa_curve(), self._jibar(), []
        self.caplets, self.cube = self._caplets(), self._cube()
        self.cap_pricer = ql.BlackCompoundingOvernightIndexedCouponPricer(self.caplets, True)
        self.csa_engine = ql.DiscountingSwapEngine(self.csa)
        self.basis_engine = ql.DiscountingConstNotionalCrossCurrencySwapEngine(
            ql.ZARCurrency(),
            self.csa,
            ql.USDCurrency(),
            self.usd,
            self.spot,
            False,
            ql.Date(),
            ql.Date(),
            WITH_NEW_YORK.advance(ql_date(TODAY), 2, ql.Days),
        )

    def _csa_curve(self):
        dating = (2, WITH_NEW_YORK, MODIFIED, False)
        helpers = [
            ql.FxSwapRateHelper(ql.QuoteHandle(quote), self.spot, ql.Period(tenor), *dating, True, self.usd)
            for tenor, quote in self.quotes["usdzar_fx_swap"].items()
        ] + [
            ql.ConstNotionalCrossCurrencyBasisSwapRateHelper(
                ql.QuoteHandle(quote),
                ql.Period(tenor),
                *dating,
                self.sofr,
                self.index,
                self.usd,
                True,
                False,
                ql.Quarterly,
                2,
            )
            for tenor, quote in self.quotes["usdzar_basis"].items()
        ]
        return ql.YieldTermStructureHandle(_curve(helpers))

    def _jibar(self):
        handle = ql.RelinkableYieldTermStructureHandle()
        index = ql.IborIndex("JIBAR", QUARTERLY, 0, ql.ZARCurrency(), ZAJO, MODIFIED, False, ACT_365, handle)
        helpers = [ql.DepositRateHelper(ql.QuoteHandle(self.quotes["jibar_deposit"]["3M"]), index)]
        helpers += [ql.FraRateHelper(ql.QuoteHandle(q), int(t[0]), index) for t, q in self.quotes["jibar_fra"].items()]
        handle.linkTo(_curve(helpers))
        return index

    def _vols(self, instrument, rows):
        """Live quotes with a column a strike, as a DataFrame."""
        own = VOLS[VOLS.instrument == instrument]
        quotes = [ql.SimpleQuote(float(text.removesuffix("bp")) / 1e4) for text in own.quote]
        self.vols += quotes
        grid = own.assign(quote=[*map(ql.QuoteHandle, quotes)]).set_index([*rows, "strike"]).quote.unstack(sort=False)
        return pd.DataFrame(grid)

    def _caplets(self):
        grid = self._vols("cap", ["tenor"])
        strikes = [float(text.removesuffix("%")) / 100 for text in grid.columns]
        flat = ql.CapFloorTermVolSurface(
            0, ZAJO, MODIFIED, [*map(ql.Period, grid.index)], strikes, grid.to_numpy().tolist()
        )
        stripper = ql.OptionletStripper1(
            flat, self.index, discount=self.csa, type=ql.Normal, optionletFrequency=QUARTERLY
        )
        caplets = ql.StrippedOptionletAdapter(stripper)
        caplets.enableExtrapolation()
        return ql.OptionletVolatilityStructureHandle(caplets)

    def _cube(self):
        """A matrix for each offset. QuantLib's own cubes make a swap for every reading, which is 1,000 times slower."""
        grid = self._vols("swaption", ["expiry", "tenor"])
        axes = [[*map(ql.Period, grid.index.unique(name))] for name in ("expiry", "tenor")]
        return {
            float(strike[3:].removesuffix("bp") or 0) / 1e4: ql.SwaptionVolatilityMatrix(
                WITH_LONDON,
                MODIFIED,
                *axes,
                vols.to_numpy().reshape(len(axes[0]), -1).tolist(),
                ACT_365,
                True,
                ql.Normal,
            )
            for strike, vols in grid.items()
        }

    def _swaption_vol(self, years, length, offset):
        offsets = [*self.cube]
        at = min(max(bisect(offsets, offset), 1), len(offsets) - 1)
        low, high = (self.cube[each].volatility(years, length, 0.0, True) for each in offsets[at - 1 : at + 1])
        return low + (high - low) * min(max((offset - offsets[at - 1]) / (offsets[at] - offsets[at - 1]), 0), 1)

    def calculate(self):
        """Build again whichever curves and surfaces a move has reached."""
        for curve in (self.curve, self.usd, self.aud, self.csa, self.jibar.forwardingTermStructure()):
            curve.discount(1.0)
        self.caplets.volatility(1.0, 0.07)

    def jibar_swap(self, row):
        dates, floating = _dates(_traded(row), row.tenor, QUARTERLY), []
        for start, end in zip(dates.dates(), dates.dates()[1:], strict=False):
            if start <= CESSATION:
                floating.append(ql.IborCoupon(end, row.notional, start, end, 0, self.jibar))
                floating[-1].setPricer(ql.BlackIborCouponPricer())
            else:
                window = (ZAJO.advance(day, -2, ql.Days) for day in (start, end))
                coupon = (end, row.notional, *window, self.index)
                floating.append(ql.OvernightIndexedCoupon(*coupon, spread=FALLBACK_SPREAD, telescopicValueDates=True))
        swap = ql.Swap(
            [ql.FixedRateLeg(dates, ACT_365, [row.notional], [row.rate]), floating], [_sign(row) > 0, _sign(row) < 0]
        )
        swap.setPricingEngine(self.engine)
        return swap.NPV

    def frn(self, row):
        """At the spread over the curve that gives its price."""
        dates, basis = _dates(_traded(row), row.tenor, QUARTERLY), (ql.Compounded, ql.Quarterly)
        coupons = ql.OvernightLeg([row.notional], dates, self.index, spreads=[row.rate], lookbackDays=5)
        bond, price = ql.Bond(0, ZAJO, dates[0], coupons), ql.BondPrice(row.clean_price, ql.BondPrice.Clean)
        spread = ql.BondFunctions.zSpread(bond, price, self.curve.currentLink(), ACT_365, *basis)
        curve = ql.ZeroSpreadedTermStructure(self.curve, ql.makeQuoteHandle(spread), *basis)
        bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))
        return lambda: _sign(row) * bond.NPV()

    def ccbs(self, row):
        dates = _dates(WITH_NEW_YORK.advance(_traded(row), 2, ql.Days), row.tenor, QUARTERLY, WITH_NEW_YORK)
        zar = (row.notional * row.fx_rate, ql.ZARCurrency(), dates, self.index, row.rate, 1.0)
        usd = (row.notional, ql.USDCurrency(), dates, self.sofr, 0.0, 1.0)
        swap = ql.ConstNotionalCrossCurrencyBasisSwap(*zar, *usd, 2, 2, telescopicValueDates=True)
        swap.setPricingEngine(self.basis_engine)
        return lambda: _sign(row) * swap.NPV()

    def cap(self, row):
        terms = {"telescopicValueDates": True, "paymentCalendar": ZAJO, "paymentLag": 2, "nakedOption": True}
        leg = ql.OvernightLeg(
            [row.notional], _dates(_traded(row), row.tenor, QUARTERLY), self.index, caps=[row.rate], **terms
        )
        ql.setCouponPricer(leg, self.cap_pricer)
        return lambda: _sign(row) * ql.CashFlows.npv(leg, self.csa, False)

    def payer_swaption(self, row):
        wait, tenor = row.tenor.split("x")
        expiry = WITH_LONDON.advance(_traded(row), ql.Period(wait), MODIFIED)
        swap, years = self._swap(row, expiry, tenor, 1), ACT_365.yearFraction(ql_date(TODAY), expiry)
        swap.setPricingEngine(self.csa_engine)

        def value():
            forward, annuity = swap.fairRate(), -swap.fixedLegBPS() * 1e4
            deviation = self._swaption_vol(years, int(tenor[:-1]), row.rate - forward) * math.sqrt(years)
            return _sign(row) * ql.bachelierBlackFormula(ql.Option.Call, row.rate, forward, deviation, annuity)

        return value

    def bermudan_swaption(self, row):
        """Hull and White's model with one volatility, fitted to the first European, on a tree.

        That is less than we do, and far quicker than QuantLib's `Gsr` fitted to every European.
        """
        wait, tenor = ql.Period(row.tenor[:2]), ql.Period(row.tenor[2:])
        index = ql.IborIndex("annual", ANNUAL, 0, ql.ZARCurrency(), ZAJO, MODIFIED, False, ACT_365, self.curve)
        dates = _dates(ZAJO.advance(_traded(row), wait), row.tenor[2:], ANNUAL)
        swap = ql.VanillaSwap(ql.Swap.Payer, row.notional, dates, row.rate, ACT_365, dates, index, 0.0, ACT_365)
        swaption = ql.Swaption(swap, ql.BermudanExercise(dates.dates()[:-1]))
        model, vol = ql.HullWhite(self.curve, 0.03), ql.SimpleQuote(0.01)
        terms = (index, ANNUAL, ACT_365, ACT_365, self.curve, ql.BlackCalibrationHelper.RelativePriceError, row.rate)
        european = ql.SwaptionHelper(dates[0], tenor, ql.QuoteHandle(vol), *terms, 1.0, ql.Normal)
        european.setPricingEngine(ql.JamshidianSwaptionEngine(model))
        swaption.setPricingEngine(ql.TreeSwaptionEngine(model, 100))
        fitting = (
            ql.LevenbergMarquardt(),
            ql.EndCriteria(50, 10, 1e-8, 1e-8, 1e-8),
            ql.NoConstraint(),
            [],
            [True, False],
        )
        stale = ql.Observer(lambda: values.clear())
        stale.registerWith(self.curve)
        values, years = [], ACT_365.yearFraction(ql_date(TODAY), dates[0])
        swap.setPricingEngine(self.engine)

        def value(stale=stale):
            if vol.setValue(self._swaption_vol(years, tenor.length(), row.rate - swap.fairRate())) or not values:
                model.calibrate([european], *fitting)
                values[:] = [_sign(row) * swaption.NPV()]
            return values[0]

        return value

    def bond_call(self, row):
        maturity, expiry = ql.DateParser.parseISO(row.bond_maturity), RITS.advance(_traded(row), ql.Period(row.tenor))
        dates = ql.MakeSchedule(maturity - ql.Period("11Y"), maturity, ql.Period(ql.Semiannual))
        basis = (ql.ActualActual(ql.ActualActual.ISMA), ql.Compounded, ql.Semiannual)
        bond, settle = ql.FixedRateBond(2, 100, dates, [row.coupon], basis[0]), RITS.advance(expiry, 2, ql.Days)
        spot, strike = bond.dirtyPrice(row.bond_yield, *basis), bond.dirtyPrice(row.rate, *basis, settle)
        coupons = [flow for flow in bond.cashflows() if bond.settlementDate() < flow.date() <= settle]
        years = ACT_365.yearFraction(ql_date(TODAY), expiry)

        def value():
            paid = sum(flow.amount() * self.aud.discount(flow.date()) for flow in coupons)
            forward = (spot * self.aud.discount(bond.settlementDate()) - paid) / self.aud.discount(settle)
            bond_yield = bond.bondYield(ql.BondPrice(forward, ql.BondPrice.Dirty), *basis, settle)
            duration = ql.BondFunctions.duration(bond, bond_yield, *basis, ql.Duration.Modified, settle)
            deviation = row.normal_vol * duration * math.sqrt(years)
            price = ql.blackFormula(ql.Option.Call, strike, forward, deviation, self.aud.discount(settle))
            return _sign(row) * row.notional / 100 * price

        return value
