"""The cross-checks of polynomial and rational matrices."""
