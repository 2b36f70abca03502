"""Sensitivity methods, one a file."""
