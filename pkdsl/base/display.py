"""The hook through which markets and results reach the notebook layer, which lies above them.

Jupyter asks an object itself for its HTML, and `to_frame` is a method. `pkdsl/__init__.py` sets `load`.
"""

from collections.abc import Callable
from types import ModuleType

# Imports and returns the module that has `view_of(subject)` and `frame_of(subject, table, floats)`.
load: Callable[[], ModuleType]
