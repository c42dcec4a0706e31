"""The metro line and its dynamics. No files, no plots."""
