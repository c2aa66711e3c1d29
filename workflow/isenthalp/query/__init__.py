"""From the fluid and the `eos` that a caller names, to the models that answer."""
