"""Reaches a running device through its USB console."""
