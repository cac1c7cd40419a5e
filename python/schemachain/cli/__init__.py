"""`python -m schemachain`. Only this part prints."""
