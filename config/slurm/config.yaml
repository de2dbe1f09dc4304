# Each rule asks for memory and time by the size of the input, and for twice as much at each retry.
executor: slurm
jobs: 200
retries: 2
latency-wait: 60
local-cores: 2
