"""The device's Modbus map, as people and SCADA programs need it."""
