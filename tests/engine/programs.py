"""Small random programs, with near-ties at every scale of money."""

from hypothesis import strategies as st

from pkdsl.engine.arrays import integers
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from tests.oracle import Inequality, maximise


@st.composite
def programs(draw, least_rhs=0):
    width, height = draw(st.integers(1, 5)), draw(st.integers(1, 4))
    scale = draw(st.sampled_from([1, 10**12, 10**17, 10**45]))
    objective = [draw(st.integers(-1, 3)) * scale + draw(st.integers(0, 3)) for _ in range(width)]
    entry = st.sampled_from([-1, 0, 1, 1, 2, 3])
    columns = [{row: value for row in range(height) if (value := draw(entry))} for _ in range(width)]
    upper = [draw(st.integers(1, 3)) for _ in range(width)]
    limits = [draw(st.integers(least_rhs, 5)) for _ in range(height)]
    return Program(integers(objective), integers(upper), Matrix.from_columns(height, columns), integers(limits))


def dense_optimum(program):
    rows = program.matrix.transposed.each_column()
    limits = [
        Inequality(dict(zip(*row, strict=True)), limit) for row, limit in zip(rows, program.rhs.tolist(), strict=True)
    ]
    limits += [Inequality({column: 1}, most) for column, most in enumerate(program.upper.tolist())]
    return maximise(dict(enumerate(program.objective.tolist())), limits).value
