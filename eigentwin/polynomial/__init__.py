"""Polynomial matrices, transfer matrices and polynomial systems, and their rewritings."""
