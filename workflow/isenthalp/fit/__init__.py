"""Stage 1: the parameters of equations of state, from measurements."""
