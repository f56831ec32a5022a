"""Small networks and actions that the tests of capacity share."""

from tests.support.market import WINTER, YEAR, bid, centralized, clear, do, grant, network

SUMMER = {"start": "2018-05-01", "end": "2018-10-31"}
SEASONS = {"summer": "hot", "winter": "cold"}
REDUCE = do("reduce", auction="T")


def triangle(limit_mw=100, **more):
    """Only the line from A to C is limited. It carries 2/3 of a MW from A to C, and 1/3 of one from B to C."""
    return network("A B C", [(1, 3, 0.1, limit_mw), (1, 2, 0.1, 0), (2, 3, 0.1, 0)], **more)


def etcnl(tcc, mw, holder="TO", **more):
    return grant(holder, mw, "etcnl", tcc=tcc, **more)


def six_month_auction(**more):
    return centralized(("1", 100, WINTER), **more)


def annual_auction(**more):
    return centralized(("year", 25, YEAR), ("half", 75, WINTER), **more)


def convert_etcnl(tcc, mw, **more):
    return do("convert_etcnl", auction="T", tcc=tcc, mw=mw, **more)


def allocate_aars(shares=None, **more):
    return do("allocate_aars", auction="T", load_shares=shares or {"Y": {"BLUE": 0.1}}, **more)


def convert_aars(mw, **more):
    return do("convert_aars", **{"auction": "T", "participant": "BLUE", "poi": "X", "pow": "Y", "mw": mw, **more})


def allocate_rcrrs(*paths, revenue=None, **more):
    shares = revenue or {"TO": 1}
    pairs = [{"poi": poi, "pow": pow, "interface_revenue": shares, **more} for poi, pow in paths or ["XY"]]
    return do("allocate_rcrrs", auction="T", pairs=pairs)


def convert_rcrrs(mw, **more):
    return do("convert_rcrrs", **{"auction": "T", "participant": "TO", "poi": "X", "pow": "Y", "mw": mw, **more})


def correct(position=None, *actions):
    return do("correct_capacity", auction="T", position=position, actions=actions, reason="a mistake")


def rows(market, name, columns, **filters):
    return [tuple(_plain(row[column]) for column in columns.split()) for row in market.report(name, **filters)]


def _plain(cell):
    return cell.isoformat() if hasattr(cell, "isoformat") else cell


def auction_of(*rounds, **more):
    """Its residual goes to OTHER. By default it has one round, which sells everything for the winter."""
    return centralized(*(rounds or [("1", 100, WINTER)]), **{"revenue_shares": {"OTHER": 1}, **more})


def sold_out(round="1", price=10):
    return bid("A", 5000, price, round), clear(round)
