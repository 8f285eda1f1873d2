"""`python -m warm_start COMMAND ...` runs a command whose workflow starts warm."""

import os
import subprocess
import sys

from warm_start import warm_start

with warm_start() as variables:
    sys.exit(subprocess.call(sys.argv[1:], env=os.environ | variables))
