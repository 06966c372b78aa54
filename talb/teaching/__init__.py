"""Step-by-step explanations, and the paper's Table 11 recomputed."""
