"""Data of any size, reduced to the top values and a fine histogram of the rest."""
