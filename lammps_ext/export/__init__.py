"""Results into files, in the format that a file's ending names."""
