"""Uncertain numbers, and the rules that make them crisp."""
