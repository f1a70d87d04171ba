"""Stages that give a certificate, which the checker can replay."""
