"""The usual estimators, which take the data at face value."""
