"""Many files, each a market, cleared by workers into one file of rows that a later run can resume."""
