"""A study's config: read, checked and turned into SI before any job starts."""
