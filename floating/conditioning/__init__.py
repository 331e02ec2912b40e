"""Restricted condition numbers: sensitivity to the perturbations that keep the structure.

Each is absolute, first order, in the Frobenius norm and in the user's own scaling. It is that of
the witness, computed in floating point, so it is an estimate and no verdict rests on it.
"""
