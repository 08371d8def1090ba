"""Texts that the reports and the command line share."""
