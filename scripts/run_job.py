import sys
from pathlib import Path

from infraplan.pipeline.job import run_job

sys.exit(run_job(snakemake.params.job, Path(snakemake.log[0])))
