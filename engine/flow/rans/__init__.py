"""Steady, incompressible, neutral Reynolds-averaged flow over terrain.

Velocities are in units of the inlet's friction velocity, so one solution serves every wind speed.
x runs downwind and y to the left. A cell's arrays are indexed [i, k, j], for x, height and y: with y
last, every inner loop vectorises, even those that solve vertical lines. Each array has a rim of
boundary nodes, which lie on the boundary faces. Face i lies between nodes i and i + 1.
"""
