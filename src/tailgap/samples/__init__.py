"""The data as the estimators see them: values by rank, and what each row carries."""
