"""Stages that give a better solution, and no bound."""
