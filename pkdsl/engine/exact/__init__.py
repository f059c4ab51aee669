"""Linear algebra, linear and quadratic programming in rational arithmetic."""
