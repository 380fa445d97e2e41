"""`python -m flowcomp_tools.manual docs` rewrites the manual's tables that come from the code."""
