"""What the winners pay: equilibrium prices, their bids, VCG, or the core point nearest to VCG."""

from pkdsl.clearing.payments.rules import Payments, charge

__all__ = ["Payments", "charge"]
