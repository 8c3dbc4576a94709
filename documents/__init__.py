"""Rendering, signing, verification and the archive of documents."""
