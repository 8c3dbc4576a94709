"""The signed documents of a published run."""
