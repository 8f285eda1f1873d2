"""Old names."""  # FORWARD

from billiard_tangles.manifolds.lobes import find_tangle  # FORWARD
from billiard_tangles.storage.frames import write_frame as save_homoclinics  # FORWARD
from billiard_tangles.storage.manifolds import save_tangle  # FORWARD
from billiard_tangles.storage.tabular import settled_digits  # FORWARD

__all__ = ["find_tangle", "save_homoclinics", "save_tangle", "settled_digits"]
