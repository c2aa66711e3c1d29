"""Which compound a name, a code or a structure stands for. Start with `identity.resolve`."""
