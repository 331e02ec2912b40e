"""Polynomial and rational matrices in floating point, by way of pencils."""
