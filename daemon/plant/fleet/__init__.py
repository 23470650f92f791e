"""The thermal units, from a table of our own or from another tool's file."""
