"""Runs the front end and the passes in order, and the lints. It never imports linopy."""
