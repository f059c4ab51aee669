"""From a market to an integer program, and from its solution back to names and money."""
