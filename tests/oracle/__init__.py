"""A slow second opinion on small markets, worked from the definitions. It imports nothing from pkdsl."""

from tests.oracle.audit import allocation_of, check_allocation, check_lottery, check_result, prices_of
from tests.oracle.enumeration import allocations, cost, efficient_allocations, partitions, usage, welfare
from tests.oracle.equilibrium import is_equilibrium, price_polytope, verdict
from tests.oracle.generate import FAMILIES, random_spec, specs
from tests.oracle.relaxation import swlp
from tests.oracle.simplex import Inequality, maximise
from tests.oracle.spec import Agent, Spec, Steps, bids, package

__all__ = [
    "FAMILIES",
    "Agent",
    "Inequality",
    "Spec",
    "Steps",
    "allocation_of",
    "allocations",
    "bids",
    "check_allocation",
    "check_lottery",
    "check_result",
    "cost",
    "efficient_allocations",
    "is_equilibrium",
    "maximise",
    "package",
    "partitions",
    "price_polytope",
    "prices_of",
    "random_spec",
    "specs",
    "swlp",
    "usage",
    "verdict",
    "welfare",
]
