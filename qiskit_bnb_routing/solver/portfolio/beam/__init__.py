"""The search for good routings where no proof is in reach."""
