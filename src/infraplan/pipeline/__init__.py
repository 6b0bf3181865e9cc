"""The steps as stored tasks, and the workspace in which Snakemake runs them."""
