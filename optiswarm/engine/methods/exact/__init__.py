"""Proofs and bounds, by solvers and by enumeration."""
