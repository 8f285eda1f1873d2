"""The `paper` section."""

from billiard_tangles.config.fields import Section


class PaperSettings(Section):
    """What the paper's figures and experiments need beyond the tables."""
