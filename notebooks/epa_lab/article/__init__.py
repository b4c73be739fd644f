"""The article: `text.typ` has its words, and `facts.py` all its numbers, read from `outputs/`."""
