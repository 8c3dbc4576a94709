"""The suite runs the quick version of each test here, and `make faults` the long one."""

import os

IS_LONG = os.environ.get("FAULTS") == "long"
SEED = int(os.environ.get("FAULTS_SEED", "1"))
