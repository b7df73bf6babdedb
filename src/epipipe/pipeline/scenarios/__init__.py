"""The user's scenarios: their settings, simulation, summary, figures and report."""
