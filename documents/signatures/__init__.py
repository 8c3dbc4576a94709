"""Making and checking signatures. Nothing here needs Django, a database or a network."""

import warnings

# pyHanko imports DSA, which nothing here uses. The warning would open every command's output.
warnings.filterwarnings("ignore", message="DSA is deprecated")
