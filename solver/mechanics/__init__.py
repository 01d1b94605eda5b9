"""Statics and kinematics on arrays over all bars at once."""
