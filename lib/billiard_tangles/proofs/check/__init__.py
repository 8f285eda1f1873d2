"""The checker of certificates, which is all of ours that a proof rests on."""
