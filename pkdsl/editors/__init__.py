"""Highlighting for editors and Pygments."""
