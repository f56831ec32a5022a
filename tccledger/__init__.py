"""The public Python API is `Ledger` and `Refused`. Everything else in the package is internal."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tccledger._ledger import Ledger, Refused

__all__ = ["Ledger", "Refused"]


def __getattr__(name: str) -> Any:
    """The API loads on first use, because the command lies inside this package and must start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tccledger import _ledger

    return getattr(_ledger, name)


def __dir__() -> list[str]:
    return __all__
