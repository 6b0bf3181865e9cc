"""One module a step. Its `run(task)` loads what the step reads, calls it, and returns the files to store."""
