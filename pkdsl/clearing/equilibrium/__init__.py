"""Whether a competitive (Walrasian) equilibrium exists, and at which prices."""
