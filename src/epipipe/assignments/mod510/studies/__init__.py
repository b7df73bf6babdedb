"""A module for each study, with the functions `simulate` and `summarise`."""
