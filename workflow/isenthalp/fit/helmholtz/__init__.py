"""The fit of the model `helmholtz`, as a problem for `fit.engine`.

There are more terms than any data determine, and the prior (`prior`, `corresponding_states`,
`liquid_cv`) keeps the rest small. docs/fitting.md writes out the equations.
"""
