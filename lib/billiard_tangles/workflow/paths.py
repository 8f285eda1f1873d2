"""Where the workflow's own files are: inside an installed wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]

ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
DEFAULT_CONFIG = ROOT / "config.yaml"
STARTER_CONFIG = ROOT / "examples" / "starter.yaml"
PROFILES = ROOT / "workflow" / "profiles"
