"""Searches for a line with a given workstation count whose loads all lie in a window."""
