"""From a file's bytes to cells: archives, encodings, CSV, workbooks, JSON and XML."""
