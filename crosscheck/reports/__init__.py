"""Checks as people and programs read them."""
