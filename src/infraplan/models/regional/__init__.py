"""Routes, capacity and shared regions for a city's waste."""
