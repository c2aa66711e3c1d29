"""Measurements as the fits and the scores take them: series, phases and compositions."""
