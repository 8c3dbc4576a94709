"""The one way in for a file of data: template, check, preview, and then all or nothing."""
