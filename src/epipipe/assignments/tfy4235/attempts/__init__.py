"""Students' programs for each task of the exam, correct and mistaken, for the marking guide."""
