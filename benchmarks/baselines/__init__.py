"""What epipipe is timed against: plain code, and other packages."""
