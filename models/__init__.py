"""The Pyomo formulation, the HiGHS adapter and the epsilon-constraint sweep."""
