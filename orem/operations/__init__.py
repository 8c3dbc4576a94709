"""Starting an installation safely, and telling whether it is well."""
