"""The allocation rule, EHA, SAA and the window searches."""
