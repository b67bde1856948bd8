"""What changes from one saved result to another. Start reading at `comparison.py`."""
