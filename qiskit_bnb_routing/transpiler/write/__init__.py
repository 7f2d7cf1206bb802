"""From a plan to a DAG."""
