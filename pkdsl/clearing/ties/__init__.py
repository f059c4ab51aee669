"""The efficient allocations: listing them, and choosing among them."""
