"""Gains, judged by their true closed-loop poles."""
