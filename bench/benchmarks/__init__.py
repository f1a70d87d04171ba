"""The measurements in docs/: `python -m maxrwa.bench.benchmarks NAME...`"""
