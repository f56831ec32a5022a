"""The service's JSON. The first release refuses a field that it does not know, so new ones travel only when needed."""

from typing import Any

from pydantic_core import to_json

from solver.api import FitRequest, FitResult, RoundRequest, RoundResult


def request_json(request: RoundRequest | FitRequest) -> bytes:
    fields: dict[str, Any] = dict(request)
    fields["stretches"] = [
        stretch.model_dump(exclude=None if stretch.unscaled else {"unscaled"}) for stretch in request.stretches
    ]
    if isinstance(request, RoundRequest):
        fields["orders"] = [order[:-1] if order.loading_scale is None else order for order in request.orders]
    return to_json(fields)


def result_json(result: RoundResult | FitResult, version: int) -> str:
    if version >= 2:
        return result.model_dump_json()
    if isinstance(result, FitResult):
        return result.model_dump_json(exclude={"certificate"})
    return result.model_dump_json(exclude={"certificate": {"edition", "price_proof", "fallbacks"}})
