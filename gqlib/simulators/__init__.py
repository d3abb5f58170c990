"""One compiled kernel a queue, written from its operating rules and nothing else.

A simulator keeps its queue's state between calls. `advance(n)` runs n more customers and
returns what they observed, so that long runs stop on Ctrl-C and need not be held in memory.
`advance(n, room)` writes that straight into the arrays that `room` hands out.

A kernel draws from NumPy's generator without its lock, so `advance` holds that. Threads that share
a generator would otherwise repeat each other's draws.

The innermost loops index by `np.uint64`, which spares Numba's test for a negative index.
"""
