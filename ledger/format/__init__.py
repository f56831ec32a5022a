"""What is stored and signed: lines, typed events, their parts, the Merkle tree and notes. It imports nothing else."""
