"""One module for each theorem that a certificate can claim: its form, hypotheses and statement."""
