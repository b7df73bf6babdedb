"""The short solution: the code that the report lists, and the notebook that runs it."""
