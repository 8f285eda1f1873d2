"""A wall through measured points: reading them, and the smoothest curve that they support."""
