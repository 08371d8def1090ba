"""HiGHS and SCIP, in a process of their own. They are given plain numbers, and know nothing of formulas."""
