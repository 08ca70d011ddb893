"""A file for each method, on plain arrays: no input, no output, no printing."""
