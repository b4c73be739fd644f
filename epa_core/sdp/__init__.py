"""Solvers for the paper's SDP. Every one of them ends in `certificate`."""
