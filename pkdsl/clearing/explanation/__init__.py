"""Why a price is what it is, why a bid won or lost, and why no equilibrium exists."""
