"""Checks a result from the definitions. It shares no code with clearing, and uses another solver."""
