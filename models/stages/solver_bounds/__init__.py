"""Stages whose bound rests on HiGHS's branch and bound."""
