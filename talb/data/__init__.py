"""The five instances of Jawahar et al. (2014) and the figures they printed (CC BY)."""
