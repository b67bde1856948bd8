"""Results and sweeps as self-contained web pages.

Python chooses what a page shows, and `templates/` lays it out. `scripts/` draws the charts and tables in the
browser, so that filters work without a server.
"""
