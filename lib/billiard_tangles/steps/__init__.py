"""One module a rule. Its `run` takes the inputs, outputs and params of the rule by name."""
