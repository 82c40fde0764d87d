"""The default engine: methods that race on each connected part of a model."""

from .driver import Driver
from .resources import Resources

__all__ = ["Driver", "Resources"]
