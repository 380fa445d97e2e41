"""The Raspberry Pi Pico. docs/developer/boards.md explains how it uses the RP2040."""
