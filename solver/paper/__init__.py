"""The method of Singh, Østergaard and Yadagiri, with their equations' numbers.

`velocity_rules` has the four variants, and `swarm` flies one. `output_encoding` is the particle,
which `output_kernels` repairs and takes through the wind module. `combinations` is their hybrid
dynamic program.
"""

# It goes step by step, so no price may change, and no status be forced after a choice.
SUPPORTED_FEATURES: frozenset[str] = frozenset()
