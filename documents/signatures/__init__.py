"""Making and checking signatures. Nothing here needs Django, a database or a network."""

import warnings

# asn1crypto fixes its table of attributes at the first signature read, and this import adds
# those that CAdES needs. Were it left to pyHanko, a process that read first could never sign.
import asn1crypto.tsp  # noqa: F401

# pyHanko imports DSA, which nothing here uses. The warning would open every command's output.
warnings.filterwarnings("ignore", message="DSA is deprecated")
