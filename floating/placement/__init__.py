"""Pole placement in floating point."""
