"""Regular and chaotic motion across the phase space."""
