"""The peers, with default settings but no optimality gap. Each is imported on use: HiGHS clashes with OR-Tools."""

import time
from itertools import accumulate

from benchmarks.plain import Plain

# The best solution, if any, and whether it is proven.
Solved = tuple[list[int] | None, bool]


def cpsat(plain: Plain, deadline: float) -> Solved:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    proto = model.proto
    for most in plain.upper:
        proto.variables.add().domain.extend((0, most))
    for bids, limit, runs in plain.rows:
        linear = proto.constraints.add().linear
        linear.vars.extend(bids + runs)
        linear.coeffs.extend([1] * len(bids) + [-1] * len(runs))
        linear.domain.extend((0, limit))
    proto.objective.vars.extend(range(len(plain.gains)))
    proto.objective.coeffs.extend([-gain for gain in plain.gains])
    solver.parameters.num_workers = 2
    solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
    solver.parameters.max_time_in_seconds = _left(deadline)
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return list(solver.response_proto.solution) if found else None, status == cp_model.OPTIMAL


def highs(plain: Plain, deadline: float) -> Solved:
    import highspy

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(plain.gains), len(plain.rows)
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.col_cost_ = [gain / plain.scale for gain in plain.gains]
    lp.col_lower_, lp.col_upper_ = [0] * len(plain.gains), plain.upper
    lp.integrality_ = [highspy.HighsVarType.kInteger] * len(plain.gains)
    lp.row_lower_ = [0 if row.runs else -highspy.kHighsInf for row in plain.rows]
    lp.row_upper_ = [row.limit for row in plain.rows]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *accumulate(len(row.bids) + len(row.runs) for row in plain.rows)]
    lp.a_matrix_.index_ = [column for row in plain.rows for column in row.bids + row.runs]
    lp.a_matrix_.value_ = [entry for row in plain.rows for entry in [1] * len(row.bids) + [-1] * len(row.runs)]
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
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    x = [
        model.addVar(vtype="B" if most == 1 else "I", ub=most, obj=gain / plain.scale)
        for gain, most in zip(plain.gains, plain.upper, strict=True)
    ]
    for bids, limit, runs in plain.rows:
        used = quicksum(x[bid] for bid in bids)
        model.addCons(used == quicksum(x[run] for run in runs) if runs else used <= limit)
    model.setMaximize()
    model.setParams({"limits/gap": 0, "limits/absgap": 0, "limits/time": _left(deadline)})
    model.optimize()
    if not model.getNSols():
        return None, False
    best = model.getBestSol()
    return [round(best[variable]) for variable in x], model.getStatus() == "optimal"


def _left(deadline: float) -> float:
    return max(deadline - time.perf_counter(), 0.001)


PEERS = {"SCIP": scip, "HiGHS": highs, "CP-SAT": cpsat}
