"""This paper: its line, its claims and its figures."""
