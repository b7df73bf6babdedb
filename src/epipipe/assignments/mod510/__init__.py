"""Stavanger MOD510, project 4: an epidemic among random walkers."""
