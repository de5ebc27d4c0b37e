"""Instances in a child process, so that a crash or a hang ends the run and not the program."""
