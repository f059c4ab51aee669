"""The economics: allocation, existence of an equilibrium, prices and payments."""
