"""Step 6 of the note: the blend of a plain average and an average by open interest."""

from collections.abc import Iterable, Mapping

from zaronia_ql.conventions.jse import ATM, BondOptionConvention
from zaronia_ql.jse.conversion import Levels
from zaronia_ql.jse.futures import Node, Surface


def capped_shares(held: Mapping[str, float], cap: float) -> dict[str, float]:
    """Shares of open interest, with the excess over the cap passed to the others.

    They take it by their own open interest, or equally if they hold none. Too few to honour the cap share equally.
    """
    cap = max(cap, 1 / len(held))
    shares: dict[str, float] = {}
    while free := {name: size for name, size in held.items() if name not in shares}:
        left, total = 1 - sum(shares.values()), sum(free.values())
        spread = {name: left * (size / total if total else 1 / len(free)) for name, size in free.items()}
        shares |= {name: cap for name, share in spread.items() if share > cap} or spread
    return shares


def weights(held: Mapping[str, float], rules: BondOptionConvention) -> dict[str, float]:
    """Each contributor's weight in the blend, from its open interest. They sum to 1."""
    shares, weight = capped_shares(held, rules.open_interest_cap), rules.open_interest_weight
    return {name: (1 - weight) / len(held) + weight * shares[name] for name in held}


def average(vols: Mapping[str, float], held: Mapping[str, float], rules: BondOptionConvention) -> float:
    return sum(weight * vols[name] for name, weight in weights({name: held[name] for name in vols}, rules).items())


def blended(
    levels: Mapping[str, Levels], held: Mapping[str, float], nodes: Iterable[Node], rules: BondOptionConvention
) -> Surface:
    """The volatility at each node that some contributor has a level for.

    A wing is the blended ATM level plus the blend of each contributor's distance from its own ATM level, so a third
    party that gives ATM levels alone moves the whole skew and leaves its shape.
    """
    surface = {}
    for node in nodes:
        centre = (*node[:2], ATM)
        atm = {name: sent[centre].price_vol for name, sent in levels.items() if centre in sent}
        if skew := {name: sent[node].price_vol - atm[name] for name, sent in levels.items() if node in sent}:
            surface[node] = average(atm, held, rules) + average(skew, held, rules)
    return surface
