"""Files and text in, SI values out; and the tables that are written."""
