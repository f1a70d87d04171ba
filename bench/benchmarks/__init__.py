"""The measurements in docs/performance.md: `python -m maxrwa.bench.benchmarks NAME...`"""
