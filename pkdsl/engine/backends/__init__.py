"""The engine's only calls into OR-Tools."""
