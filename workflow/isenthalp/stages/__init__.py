"""Files in, files out: all that the rules call. Each stage is a module with `run(job)`."""
