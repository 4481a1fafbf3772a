"""The command line, which wires analysis, device and pages together."""
