"""From a declared model and its data to a likelihood, a posterior and forecasts."""
