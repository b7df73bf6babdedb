"""The functions that simulate and summarise the studies of plan.py."""
