"""NTNU TFY4235, the exam of 2021: from the SIR equations to a metapopulation model of Norway."""
