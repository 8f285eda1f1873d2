"""The searches for certificates. None is trusted: a fault here can only lose a proof."""
