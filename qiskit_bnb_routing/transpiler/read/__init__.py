"""From a DAG to the solver's model."""
