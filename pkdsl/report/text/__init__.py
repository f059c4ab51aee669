"""Answers and markets as text for a terminal."""
