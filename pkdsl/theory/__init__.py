"""The mathematics of Simon Finster, "Selling Multiple Complements with Packaging Costs", in exact arithmetic.

These functions follow the definitions and load no solver, so they suit small markets. `value`, `supply` and the
characteristic functions refuse once they have tried 262,144 matches, partitions or connections.

A package is text as the language writes it, a Package, a mapping of items to units, or a tuple or set of names. An
amount is an int, a Fraction, a Decimal, text such as "2.5" or "49/3", or a float, read as it prints. Bad arguments
raise `pkdsl.InputError`.

The paper is about sales with no rules on the award. `value`, `demand` and `supply` refuse a tender. `demand` also
refuses any rule in force, and `supply` a rule under which an equilibrium is not defined.
"""

from pkdsl.theory.characteristic import phi, phi_complete, psi, psi_complete, step_counts
from pkdsl.theory.conditions import Breach, Guarantee, guarantee
from pkdsl.theory.preferences import Demand, Supply, cost, demand, supply, value
from pkdsl.theory.set_functions import (
    Property,
    dual,
    is_set_cover_submodular,
    is_set_cover_supermodular,
    is_subadditive,
    is_superadditive,
    subsets,
)

__all__ = [
    "Breach",
    "Demand",
    "Guarantee",
    "Property",
    "Supply",
    "cost",
    "demand",
    "dual",
    "guarantee",
    "is_set_cover_submodular",
    "is_set_cover_supermodular",
    "is_subadditive",
    "is_superadditive",
    "phi",
    "phi_complete",
    "psi",
    "psi_complete",
    "step_counts",
    "subsets",
    "supply",
    "value",
]
