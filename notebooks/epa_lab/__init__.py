"""What the notebooks share. It serves the compendium, and is no public interface."""

import epa_core.moved  # noqa: F401  (released paths lead to the modules of today)
