"""Graphs and systems beyond the paper's, to try the methods on."""
