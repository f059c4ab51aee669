"""Markets in JSON."""
