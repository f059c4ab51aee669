"""Markets and results in Jupyter and pandas."""
