"""Formulas are data: text is parsed into a checked program, which one compiled kernel runs."""
