"""The search: which job runs next, where it runs, and what is kept."""
