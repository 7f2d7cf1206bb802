"""The paper's experiment, the comparison with SABRE, and plots."""
