"""The dock imports the figure formats from here."""

from .parameters import FIGURE_FILTER

__all__ = ["FIGURE_FILTER"]
