"""All that a proof rests on. It runs no code but its own and that of problem/.

Start with verification.py. It asks violations.py about the lightpaths, pricing.py about a
certificate, and claims.py whether a result says more than those two show.
"""
