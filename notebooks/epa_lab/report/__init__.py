"""The names that released notebooks import. The project's own code uses none of them.

Each module here gathers names that now live in several places, and keeps the calls that no chapter
makes any more. A module that moved whole is found through `epa_core.moved`.
"""
