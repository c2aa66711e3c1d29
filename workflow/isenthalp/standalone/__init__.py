"""A fit without a study: the workflow's own steps, run in a temporary folder."""
