"""What a case and a schedule are: one file for each kind of resource, with its checks."""
