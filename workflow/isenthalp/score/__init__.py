"""Stage 4: how far each model is from the data."""
