"""Solves the conditions of a circuit that ask what can be reached in a graph.

`graph` finds the graph in the circuit, `links` cuts it down to what one question needs, `leaves`
writes that as the kernel's tables, and `solver` answers.
"""
