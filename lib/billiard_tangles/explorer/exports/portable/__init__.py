"""What both the server and an exported script run. The script holds a copy of each file.

People keep those scripts, so these files use the package's public names alone. They share one
namespace there: each imports the others' names, and never the modules.
"""
