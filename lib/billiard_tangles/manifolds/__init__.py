"""A saddle's stable and unstable manifolds, and the homoclinic orbits and lobes of their tangle."""
