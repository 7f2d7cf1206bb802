"""Section 4 of the paper: what layering costs, on random circuits solved to optimality."""
