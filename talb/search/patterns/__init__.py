"""Lines with few tasks a workstation: choosing whole positions from a list, in any order."""
