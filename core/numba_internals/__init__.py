"""All use of numba's private interfaces. No other module imports numba.

numba's public interface compiles nested kernels several times over, and its cache misses changes in the files that a
kernel imports. These modules mend both, so pyproject.toml pins numba to one series. To move to another, run
tests/core/test_numba_internals.py, which names whatever has changed.
"""
