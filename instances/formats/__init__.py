"""Files in and out. Each folder imports only from those before it.

text/ → parsed/ → tables/ → columns/ → layouts/ → networks/ → plans/
"""
