"""pkdsl beside the plain integer program in CP-SAT, HiGHS and SCIP. Run `python -m benchmarks --help`."""
