"""From the text of a formula, and the tables that it names, to a tree."""
