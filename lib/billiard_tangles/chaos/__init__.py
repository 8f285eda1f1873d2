"""Which orbits are chaotic: verdicts, exponents, portraits, sections and the chaotic share."""
