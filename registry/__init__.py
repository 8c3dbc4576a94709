"""The register: participants and their users, stations, ГТП, acts and trading rights."""
