"""One module for each kind of job in an ensemble. Its `run(task)` returns the files to store."""
