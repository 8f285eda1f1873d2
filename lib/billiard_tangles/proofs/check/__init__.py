"""All of ours that a proof rests on. It imports Arb and the standard library alone.

Each theorem is one module, whose `read` tests a document's form and returns its claim.
`checker.READERS` lists them. docs/proofs.md leads to each statement and its proof.
"""
