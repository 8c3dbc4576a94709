"""The participant's pages for applications."""
