"""The exact structure of polynomial and rational matrices."""
