"""Failures that are not the input's fault."""


class EngineError(RuntimeError):
    """A solver failed, or its answer did not pass the exact check. Nothing is reported in that case."""


# What the loader, the thread library and C++ say in place of a MemoryError.
_NO_MEMORY = (
    "failed to map segment",
    "cannot map zero-fill pages",
    "cannot allocate memory",
    "can't start new thread",
    "bad_alloc",
    "paging file is too small",
)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether a lack of memory caused this error, or one that led to it."""
    while error is not None:
        if isinstance(error, MemoryError) or any(sign in str(error).lower() for sign in _NO_MEMORY):
            return True
        error = error.__cause__ or error.__context__
    return False
