"""Stage 3: properties from the speed of sound."""
