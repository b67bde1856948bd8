"""Threads and child processes that keep to the time limit."""
