"""The workflow's plots."""
