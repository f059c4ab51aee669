"""Failures that are not the input's fault."""


class EngineError(RuntimeError):
    """A solver failed, or its answer did not pass the exact check. Nothing is reported in that case."""
