"""The flow computer's core: integers only, the same on CPython and MicroPython."""

NAME = "flowcomp"
VERSION = "1.1.0"
