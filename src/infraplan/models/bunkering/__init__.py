"""Shuttle ships, their pumps and shore tanks that supply a port with a marine fuel."""
