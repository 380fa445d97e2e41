"""Calibration tables on the PC: reading them as they were issued, checking and packing them."""
