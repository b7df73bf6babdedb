"""The commands behind the profile cluster-generic."""
