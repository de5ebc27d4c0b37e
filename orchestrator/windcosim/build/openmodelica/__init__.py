"""OpenModelica as the compiler, driven through OMPython or, for root, by a batch script."""
