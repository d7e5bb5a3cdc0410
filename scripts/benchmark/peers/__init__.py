"""The single-machine peers: a module per library, and in it a function per task.

A function takes the edge file and a Clock, does its mathematics inside `with clock`, and returns
the result's columns. Reading the file and building the library's graph come before the clock.
"""
