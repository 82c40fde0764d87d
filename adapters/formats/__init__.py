"""Model files, read and written."""

from typing import TYPE_CHECKING, Any

from .reading import read

if TYPE_CHECKING:
    from .writing import write

__all__ = ["read", "write"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, which keeps the start of a solve short.
    if name == "write":
        from .writing import write

        return write
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
