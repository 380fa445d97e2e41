"""A copy of a device's archives: fetching it, its records, its file, and joining several."""
