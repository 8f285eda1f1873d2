"""What the rules run: a module for each stage, with a function for each rule, under its name.

A step takes the rule's inputs, outputs and params as keywords. It calls the library and writes
through `storage/`, and holds no mathematics. The runner stores its failure.
"""
