"""The one sparse program, its solvers and exact arithmetic. Only this package imports OR-Tools."""
