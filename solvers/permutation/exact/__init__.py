"""The exact solver. `methods` chooses among the searches, each of which has a folder or a file.

Each bound and dominance rule has its proof and its scope beside its code.
"""
