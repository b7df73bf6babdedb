"""Reads tables as people save them: bytes → a grid of cells → a matrix or an outbreak."""
