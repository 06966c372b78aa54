"""Instances, lines, the evaluation layer, bounds and results. Imports nothing else of ours."""
