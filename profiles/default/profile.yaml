# Snakemake applies this profile to every run, on top of any other.
rerun-triggers: [mtime]  # manifests decide what is stale; this turns off Snakemake's own records
rerun-incomplete: true  # outputs are written atomically, so an interrupted job can simply run again
nolock: true  # infraplan holds a lock that cannot go stale
keep-going: true
scheduler: greedy
