"""Primal heuristics: good solutions, with no proof."""
