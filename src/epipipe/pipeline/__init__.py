"""What the workflow's rules and scripts do: studies, scenarios, calibrations and their jobs."""
