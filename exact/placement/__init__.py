"""Pole placement in exact arithmetic and at any precision."""
