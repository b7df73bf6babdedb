"""What the assignments need besides: fixed steps, walkers, theory and the SIR model's fit."""
