"""The peers, with default settings but no optimality gap. Each is imported on use: HiGHS clashes with OR-Tools."""

import time
from functools import partial
from itertools import accumulate

from benchmarks.plain import Plain

# The best solution, if any, and whether it is proven.
Solved = tuple[list[int] | None, bool]


def cpsat(plain: Plain, deadline: float, settings: str = "num_workers:2") -> Solved:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    proto = model.proto
    for most in plain.upper:
        proto.variables.add().domain.extend((0, most))
    for columns, entries, lower, upper in plain.rows:
        linear = proto.constraints.add().linear
        linear.vars.extend(columns)
        linear.coeffs.extend(entries)
        linear.domain.extend(
            (cp_model.INT_MIN if lower is None else lower, cp_model.INT_MAX if upper is None else upper)
        )
    proto.objective.vars.extend(range(len(plain.objective)))
    proto.objective.coeffs.extend([-gain for gain in plain.objective])
    solver.parameters.parse_text_format(settings)
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
    solver.parameters.max_time_in_seconds = _left(deadline)
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return list(solver.response_proto.solution) if found else None, status == cp_model.OPTIMAL


def highs(plain: Plain, deadline: float) -> Solved:
    import highspy

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(plain.objective), len(plain.rows)
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.col_cost_ = [gain / plain.scale for gain in plain.objective]
    lp.col_lower_, lp.col_upper_ = [0] * len(plain.objective), plain.upper
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(plain.objective)
    lp.row_lower_ = [-highspy.kHighsInf if row.lower is None else row.lower for row in plain.rows]
    lp.row_upper_ = [highspy.kHighsInf if row.upper is None else row.upper for row in plain.rows]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *accumulate(len(row.columns) for row in plain.rows)]
    lp.a_matrix_.index_ = [column for row in plain.rows for column in row.columns]
    lp.a_matrix_.value_ = [entry for row in plain.rows for entry in row.entries]
    solver = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "time_limit": _left(deadline)}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(lp)
    solver.run()
    found = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    x = [round(value) for value in solver.getSolution().col_value] if found else None
    return x, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def scip(plain: Plain, deadline: float) -> Solved:
    from pyscipopt import Model
    from pyscipopt.scip import Expr, ExprCons, Term

    model = Model()
    model.hideOutput()
    x = [
        model.addVar(vtype="B" if most == 1 else "I", ub=most, obj=gain / plain.scale)
        for gain, most in zip(plain.objective, plain.upper, strict=True)
    ]
    for columns, entries, lower, upper in plain.rows:
        terms = {Term(x[column]): entry for column, entry in zip(columns, entries, strict=True)}
        model.addCons(ExprCons(Expr(terms), lower, upper))
    model.setMaximize()
    model.setParams({"limits/gap": 0, "limits/absgap": 0, "limits/time": _left(deadline)})
    model.optimize()
    if not model.getNSols():
        return None, False
    best = model.getBestSol()
    return [round(best[variable]) for variable in x], model.getStatus() == "optimal"


def _left(deadline: float) -> float:
    return max(deadline - time.perf_counter(), 0.001)


_FULL_LP = "num_workers:1 linearization_level:2 add_lp_constraints_lazily:false"
PEERS = {"CP-SAT LP": partial(cpsat, settings=_FULL_LP), "SCIP": scip, "HiGHS": highs, "CP-SAT": cpsat}
