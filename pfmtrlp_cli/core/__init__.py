"""The compiled loops. They know matrices and bounds, and nothing of files, names or solvers.

Arrays are checked and copied on their way in, so no caller can make a loop leave its memory.
"""
