"""Models that users declare: how they are read, set up and simulated."""
