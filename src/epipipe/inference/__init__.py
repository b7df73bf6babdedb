"""From data to parameters: maximum likelihood for the SIR model, calibration and forecasts."""
