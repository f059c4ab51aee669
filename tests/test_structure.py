"""The shape of the source. The layers are contracts in pyproject.toml."""

from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import pkdsl


def test_no_import_circle():
    """Imports inside functions and for type checkers count too."""
    graph = grimp.build_graph("pkdsl", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) - {module} for module in graph.modules}
    # A circle raises CycleError, which names its modules.
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_no_folder_has_more_than_15_modules():
    sizes = Counter(path.parent for path in Path(pkdsl.__file__).parent.rglob("*.py"))
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}
