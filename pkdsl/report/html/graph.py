"""The cost graph, laid out in columns: items on the left, and each package to the right of all that it reaches."""

from itertools import chain, pairwise
from statistics import fmean
from typing import NamedTuple

from pkdsl.market import Package
from pkdsl.report.html.drawing import em_width, wrapped
from pkdsl.report.sales import Sales

_MOST_ITEMS = 14
_MOST_PACKAGES = 14
_MOST_COLUMNS = 4

# In pixels. The font's size is that of the style sheet.
_FONT, _LINE, _PADDING = 12, 15, 10
_WIDEST_TEXT, _GAP, _ALL_COLUMN_GAPS = 168, 14, 210

# A node, or the point at which an edge (from, to) passes through a column.
_Vertex = Package | tuple[Package, Package]
# An edge's vertices with their columns, from right to left.
_Route = list[tuple[int, _Vertex]]


class Box(NamedTuple):
    """The last of its `lines` says how the node is used."""

    label: str
    lines: list[str]
    costed: bool
    sold: bool
    x: int
    y: int
    width: int
    height: int


class Graph(NamedTuple):
    boxes: list[Box]
    edges: list[str]
    width: int
    height: int


def cost_graph(sales: Sales) -> Graph | None:
    """The packages that have a cost or an edge, with their items, and those sold if they fit too.

    None if there are no such packages, or too many to draw whole. Edges that others imply are left out.
    """
    linked = [package for package in chain(sales.nodes, *sales.market.graph.edges) if not package.is_item]
    sold = [package for package in sales.partition if not package.is_item]
    return (_graph_of([*linked, *sold], sales) or _graph_of(linked, sales)) if linked else None


def _graph_of(listed: list[Package], sales: Sales) -> Graph | None:
    packages = list(dict.fromkeys(listed))
    items = {item for package in packages for item, _ in package}
    if len(packages) > _MOST_PACKAGES or len(items) > _MOST_ITEMS:
        return None
    nodes = [*(Package.single(item.name) for item in sales.market.items if item.name in items), *packages]
    below = _reach(nodes, sales)
    depth: dict[Package, int] = {}
    for node in sorted(below, key=lambda node: node.size):
        depth[node] = max((depth[inner] + 1 for inner in below[node]), default=0)
    if max(depth.values()) >= _MOST_COLUMNS:
        return None
    edges = [(a, b) for a in nodes for b in below[a] if not any(b in below[between] for between in below[a])]

    columns: list[list[_Vertex]] = [[] for _ in range(max((depth[node] + 1 for node in nodes), default=0))]
    for node in nodes:
        columns[depth[node]].append(node)
    routes: list[_Route] = []
    for source, target in edges:
        between = [(number, (source, target)) for number in range(depth[source] - 1, depth[target], -1)]
        for number, vertex in between:
            columns[number].append(vertex)
        routes.append([(depth[source], source), *between, (depth[target], target)])
    return _laid_out(columns, routes, sales)


def _reach(nodes: list[Package], sales: Sales) -> dict[Package, list[Package]]:
    graph, below = sales.market.graph, {}
    for node in nodes:
        linked = set(graph.reached_by_edges(node))
        inside = (inner for inner in nodes if inner != node and inner.fits_in(node))
        below[node] = [inner for inner in inside if graph.complete or inner.is_item or inner in linked]
    return below


def _laid_out(columns: list[list[_Vertex]], routes: list[_Route], sales: Sales) -> Graph:
    lines = {vertex: _lines(vertex, sales) for column in columns for vertex in column if isinstance(vertex, Package)}

    def height(vertex: _Vertex) -> int:
        return len(lines[vertex]) * _LINE + _PADDING if isinstance(vertex, Package) else 0

    hops = [hop for route in routes for hop in pairwise(route)]
    tallest = max((sum(height(vertex) + _GAP for vertex in column) for column in columns), default=0)
    middle: dict[tuple[int, _Vertex], int] = {}
    column_gap = min(_ALL_COLUMN_GAPS // max(1, len(columns) - 1), 70 + 8 * len(routes))
    boxes, spans, x = [], [], 1
    for number, column in enumerate(columns):
        if number:
            column.sort(key=lambda vertex: fmean(middle[to] for start, to in hops if start == (number, vertex)))
        nodes = [vertex for vertex in column if isinstance(vertex, Package)]
        width = int(max(em_width(line) for node in nodes for line in lines[node]) * _FONT) + 2 * _PADDING
        gap = (tallest - sum(map(height, column))) / len(column)
        y = gap / 2
        for vertex in column:
            middle[number, vertex] = int(y) + height(vertex) // 2
            if isinstance(vertex, Package):
                costed, sold = vertex.is_item or vertex in sales.market.schedules, vertex in sales.partition
                boxes.append(Box(sales.label(vertex), lines[vertex], costed, sold, x, int(y), width, height(vertex)))
            y += height(vertex) + gap
        spans.append((x, x + width))
        x += width + column_gap

    def path(route: _Route) -> str:
        moves = []
        for start, to in pairwise(route):
            x1, x2, y1, y2 = spans[start[0]][0], spans[to[0]][1] + 7, middle[start], middle[to]
            moves.append(f"{x1},{y1}C{(x1 + x2) // 2},{y1} {(x1 + x2) // 2},{y2} {x2},{y2}")
        return f"M{'L'.join(moves)}"

    return Graph(boxes, [path(route) for route in routes], x - column_gap + 1, tallest)


def _lines(node: Package, sales: Sales) -> list[str]:
    """The whole label, then the use."""
    room = _WIDEST_TEXT / _FONT
    if node.is_item or node in sales.market.schedules:
        use = f"{sales.used[node]:,} of {sales.available(node):,} used"
        use = use if em_width(use) <= room else f"{sales.used[node]:,} used"
    else:
        use = "no cost of its own"
    return [*wrapped(sales.label(node), room), use]
