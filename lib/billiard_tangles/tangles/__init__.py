"""Homoclinic orbits of a saddle, with their crossing angles and lobes."""
