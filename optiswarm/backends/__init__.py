"""Solvers, in processes of their own. They are given plain numbers, and know nothing of formulas."""
