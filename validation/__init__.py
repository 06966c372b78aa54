"""Verdicts, indicators and campaigns. It is handed solvers; it does not pick them."""
