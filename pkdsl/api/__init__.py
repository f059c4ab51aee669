"""The public calls. Each reads a market, runs a job under its limits, and returns a typed result."""
