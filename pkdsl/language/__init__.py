"""The .pkd language: text is split into statements, parsed to an AST, and checked into a Market."""

from pkdsl.language.builder import MarketBuilder
from pkdsl.language.reader import parse, parse_package

__all__ = ["MarketBuilder", "parse", "parse_package"]
