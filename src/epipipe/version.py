"""The version of the package, which every table records."""

__version__ = "0.2.0"
