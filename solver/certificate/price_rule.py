"""That the shadow prices are those at which the purchases pay most, and among those the smallest in norm (19.9.5).

docs/certificates.md explains why these sums prove it.
"""

from collections.abc import Iterator

import numpy as np

from solver.api import PriceProof, Review
from solver.arrays import Floats
from solver.certificate.margin import Margin, has_slivers
from solver.linear_algebra import FLAT

NOT_MOST_PAID = "other prices support the same awards, and the purchases would pay more at them"
NOT_LEAST_NORM = "other prices support the same awards and payments, with smaller shadow prices"
NOT_SHOWN = "nothing shows that the price is the one that the rule picks, among those that support the awards"
EXACT_MW = 2e-6
VISIBLE_PRICE = 1e-3
"""Without a proof, a better shadow price is a fault only if it differs by this much."""


def review_price(margin: Margin, proof: PriceProof | None, price_noise: float) -> Review:
    spare_mw = margin.full.spare_mw(margin.book.paths @ margin.optimum_mw)
    is_exact = (spare_mw >= -EXACT_MW).all() and (spare_mw[margin.shadow_prices > 0] <= EXACT_MW).all()
    found = _review_proof(margin, proof or PriceProof(), price_noise)
    if proof is None and (found.faults or found.unproved):
        found = _review_without_proof(margin) if is_exact else Review([], [NOT_SHOWN])
    return found if is_exact or found.faults else Review([], [NOT_SHOWN])


def _review_proof(margin: Margin, proof: PriceProof, price_noise: float) -> Review:
    book, prices = margin.book, margin.shadow_prices
    at_the_price = np.abs(book.surplus(margin.full, prices)) <= price_noise
    trials = []
    for stated in (proof.most_paid_mw, proof.least_norm_mw):
        if not all(0 <= order < len(book) for order in stated):
            return Review(["the proof of the price names an order that is not in the round"], [])
        mw = np.zeros(len(book))
        mw[list(stated)] = list(stated.values())
        allowed = at_the_price & np.where(mw > 0, margin.could_rise, margin.could_fall)
        if len(wrong := np.flatnonzero((mw != 0) & ~allowed)):
            return Review([f"order {wrong[0]} cannot bound the price as the proof of the price says"], [])
        trials.append(mw)
    purchases_mw = margin.optimum_mw * book.is_purchase
    most_paid_mw = purchases_mw + trials[0]
    least_norm_mw = proof.purchases_weight * purchases_mw + trials[1]

    review = Review([], [])
    for stage, mw, due, size in (
        ("the purchases pay most", most_paid_mw, np.zeros(len(prices)), np.abs(margin.purchased_mw).max(initial=0)),
        ("the shadow prices are the smallest", least_norm_mw, prices, prices.max(initial=0)),
    ):
        flows = margin.flows(mw)
        error = np.abs(np.where(prices > 0, flows, np.maximum(flows, 0)) - due).max(initial=0)
        rounding_error = 1e-13 * np.abs(mw).sum()
        if not error <= 1e-7 * (10 + size) + rounding_error:
            review.faults.append(f"the proof that {stage} does not add up: it is out by {error:.6g}")
        elif rounding_error > 1e-5 * (1 + size):
            review.unproved.append(f"the proof that {stage} has numbers too large to check")
    return review


def _review_without_proof(margin: Margin) -> Review:
    """Try moving the shadow prices along a few lines. That settles the matter if they can move along only one."""
    if has_slivers(margin.book, margin.optimum_mw):
        return Review([], [NOT_SHOWN])
    axes = margin.partly_filled.null_space()
    pays_more = axes @ (axes.T @ margin.purchased_mw)
    is_smaller = -axes @ (axes.T @ margin.shadow_prices)
    level_mw = FLAT * (1 + np.linalg.norm(margin.purchased_mw))
    if np.linalg.norm(pays_more) <= level_mw and np.linalg.norm(is_smaller) < VISIBLE_PRICE / 100:
        return Review([], [])
    for direction in _directions(pays_more, is_smaller, axes):
        distance, payments_rise = _reach(margin, direction), margin.purchased_mw @ direction
        if payments_rise > 1e-4 + 1000 * level_mw and distance > VISIBLE_PRICE:
            return Review([NOT_MOST_PAID], [])
        if abs(payments_rise) <= level_mw / 1000 and min(distance, float(is_smaller @ direction)) > VISIBLE_PRICE:
            return Review([NOT_LEAST_NORM], [])
    return Review([], [] if axes.shape[1] <= 1 else [NOT_SHOWN])


def _directions(pays_more: Floats, is_smaller: Floats, axes: Floats) -> Iterator[Floats]:
    """Give the two steepest directions, and then each way of moving one of the freest limits' prices."""
    freest = np.argsort(-np.linalg.norm(axes, axis=1), kind="stable")[:20]
    singly = axes[freest] @ axes.T
    for direction in (pays_more, is_smaller, *singly, *-singly):
        if (length := np.linalg.norm(direction)) > 1e-6:
            yield direction / length


def _reach(margin: Margin, direction: Floats) -> float:
    """Give how far the shadow prices can move before one is negative, or an order is on the wrong side of the price."""
    surplus = margin.book.surplus(margin.full, margin.shadow_prices)
    room = np.maximum(np.r_[margin.shadow_prices, margin.side * surplus], 0)
    speed = np.r_[-direction, margin.side * margin.path_prices(direction)]
    approaching = speed > FLAT / 100
    return float((room[approaching] / speed[approaching]).min(initial=np.inf))
