"""Formulas are data: text is parsed into a tree, and the tree is lowered to a program that one compiled kernel runs."""
