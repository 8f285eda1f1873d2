"""The search for a proof of chaos on a whole interval of a family. Nothing here is trusted."""
