"""What every layer uses: arrays, files, settings and diagnostics."""
